// A grace period follows each unlinking.
// flags: -kernel
#include "include/kernel.h"

static struct mutex lock;
static int *setting, *spare;

void clear(void) {
  mutex_lock(&lock);
  int *old = setting;
  WRITE_ONCE(spare, NULL);
  synchronize_rcu();
  rcu_assign_pointer(setting, kzalloc(sizeof *setting, GFP_KERNEL));
  synchronize_rcu();
  kfree(old);
  mutex_unlock(&lock);
}
EXPORT_SYMBOL(clear);

int look(void) {
  rcu_read_lock();
  int *current = READ_ONCE(setting);
  int value = current ? *current : 0;
  rcu_read_unlock();
  return value;
}
EXPORT_SYMBOL(look);
