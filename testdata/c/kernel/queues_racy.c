// An item on two queues runs beside itself.
// flags: -kernel
#include "include/kernel.h"

static struct workqueue_struct *queue;
static int runs;

static void run(struct work_struct *work) {
  runs++; // race
}
static struct work_struct item = {.func = run};

static int start(void) {
  queue = alloc_workqueue("demo", 0, 0);
  if (!queue)
    return -12;
  queue_work(queue, &item);
  schedule_work(&item);
  return 0;
}
module_init(start);
