// The grace period is of the readers' kind.
// flags: -kernel
#include "include/kernel.h"

void synchronize_sched(void);
static struct mutex lock;
static int *setting;

void replace(void) {
  mutex_lock(&lock);
  int *old = setting;
  rcu_assign_pointer(setting, kzalloc(sizeof *setting, GFP_KERNEL));
  synchronize_rcu();
  kfree(old);
  mutex_unlock(&lock);
}
EXPORT_SYMBOL(replace);

int look(void) {
  rcu_read_lock();
  int *current = READ_ONCE(setting);
  int value = current ? *current : 0;
  rcu_read_unlock();
  return value;
}
EXPORT_SYMBOL(look);
