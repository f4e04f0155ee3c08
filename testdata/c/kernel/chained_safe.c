// Draining waits for work that other work adds.
// flags: -kernel
#include "include/kernel.h"

static struct workqueue_struct *queue;
static int stage;

static void finish(struct work_struct *work) {
  stage = 2;
}
static struct work_struct second = {.func = finish};
static void begin(struct work_struct *work) { queue_work(queue, &second); }
static struct work_struct first = {.func = begin};

static int start(void) {
  queue = alloc_workqueue("demo", 0, 0);
  if (!queue)
    return -12;
  queue_work(queue, &first);
  drain_workqueue(queue);
  return stage;
}
module_init(start);
