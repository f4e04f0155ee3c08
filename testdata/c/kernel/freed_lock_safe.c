// A mutex is freed once the work has ended.
// flags: -kernel
#include "include/kernel.h"

static struct mutex *lock;

static void pass(struct work_struct *work) {
  mutex_lock(lock);
  mutex_unlock(lock);
}
static struct work_struct item = {.func = pass};

static int start(void) {
  lock = kzalloc(sizeof *lock, GFP_KERNEL);
  if (!lock)
    return -12;
  schedule_work(&item);
  flush_work(&item);
  kfree(lock);
  return 0;
}
module_init(start);
