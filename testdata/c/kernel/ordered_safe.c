// An ordered queue runs one item at a time.
// flags: -kernel
#include "include/kernel.h"

static int level;

static void up(struct work_struct *work) { level++; }
static void down(struct work_struct *work) { level--; }

static struct work_struct raise = {.func = up}, lower = {.func = down};

static int start(void) {
  struct workqueue_struct *other = alloc_workqueue("other", 0, 1), *queue = alloc_workqueue("level", 1 << 17, 1);
  queue_work(queue, &raise);
  queue_work(queue, &lower);
  return !other;
}
module_init(start);
