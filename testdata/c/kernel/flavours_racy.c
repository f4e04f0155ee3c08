// Before Linux 4.20, each kind of grace period waits for its own readers.
// flags: -kernel
#include "include/kernel.h"

void synchronize_sched(void);
static struct mutex lock;
static int *setting;

void replace(void) {
  mutex_lock(&lock);
  int *old = setting;
  rcu_assign_pointer(setting, kzalloc(sizeof *setting, GFP_KERNEL));
  synchronize_sched();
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
