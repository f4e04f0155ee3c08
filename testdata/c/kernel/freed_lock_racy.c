// A mutex is freed while work may take it.
// flags: -kernel
#include "include/kernel.h"

static struct mutex *lock;

static void pass(struct work_struct *work) {
  mutex_lock(lock); // race
  mutex_unlock(lock); // race
}
static struct work_struct item = {.func = pass};

static int start(void) {
  lock = kzalloc(sizeof *lock, GFP_KERNEL);
  if (!lock)
    return -12;
  schedule_work(&item);
  kfree(lock); // race
  return 0;
}
module_init(start);
