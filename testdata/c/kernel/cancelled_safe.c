// Work that is flushed has waited for the thread.
// flags: -kernel
#include "include/kernel.h"

static struct completion loaded = {.done = 0};
static int table;

static int load(void *data) {
  table = 1;
  complete(&loaded);
  return 0;
}

static void await(struct work_struct *work) { wait_for_completion(&loaded); }
static struct work_struct waiter = {.func = await};

static int start(void) {
  kthread_run(load, NULL, "demo");
  schedule_work(&waiter);
  flush_work(&waiter);
  return table;
}
module_init(start);
