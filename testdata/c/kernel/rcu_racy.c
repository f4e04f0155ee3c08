// The old setting is freed while a reader may have it.
// flags: -kernel
#include "include/kernel.h"

static struct mutex lock;
static int *setting;

void replace(int value) {
  int *fresh = kzalloc(sizeof *fresh, GFP_KERNEL);
  *fresh = value;
  mutex_lock(&lock);
  int *old = setting;
  rcu_assign_pointer(setting, fresh);
  kfree(old); // race
  mutex_unlock(&lock);
}
EXPORT_SYMBOL(replace);

int look(void) {
  rcu_read_lock();
  int *current = READ_ONCE(setting);
  int value = current ? *current : 0; // race
  rcu_read_unlock();
  return value;
}
EXPORT_SYMBOL(look);
