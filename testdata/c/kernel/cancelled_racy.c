// Work that is cancelled may never have waited for the thread.
// flags: -kernel
#include "include/kernel.h"

static struct completion loaded = {.done = 0};
static int table;

static int load(void *data) {
  table = 1; // race
  complete(&loaded);
  return 0;
}

static void await(struct work_struct *work) { wait_for_completion(&loaded); }
static struct work_struct waiter = {.func = await};

static int start(void) {
  kthread_run(load, NULL, "demo");
  schedule_work(&waiter);
  cancel_work_sync(&waiter);
  return table; // race
}
module_init(start);
