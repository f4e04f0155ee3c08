// An item on one queue does not run beside itself.
// flags: -kernel
#include "include/kernel.h"

static struct workqueue_struct *queue;
static int runs;

static void run(struct work_struct *work) {
  runs++;
}
static struct work_struct item = {.func = run};

static int start(void) {
  queue = alloc_workqueue("demo", 0, 0);
  if (!queue)
    return -12;
  queue_work(queue, &item);
  queue_work(queue, &item);
  return 0;
}
module_init(start);
