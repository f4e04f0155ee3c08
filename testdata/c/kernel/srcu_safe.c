// The old setting is freed after a grace period of the kind that its readers use.
// flags: -kernel
#include "include/kernel.h"

struct srcu_struct { int state; };
int srcu_read_lock(struct srcu_struct *);
void srcu_read_unlock(struct srcu_struct *, int), synchronize_srcu(struct srcu_struct *);

static struct srcu_struct readers;
static struct mutex lock;
static int *setting;

void replace(int value) {
  int *fresh = kzalloc(sizeof *fresh, GFP_KERNEL);
  *fresh = value;
  mutex_lock(&lock);
  int *old = setting;
  rcu_assign_pointer(setting, fresh);
  synchronize_srcu(&readers);
  kfree(old);
  mutex_unlock(&lock);
}
EXPORT_SYMBOL(replace);

int look(void) {
  int index = srcu_read_lock(&readers);
  int *current = READ_ONCE(setting);
  int value = current ? *current : 0;
  srcu_read_unlock(&readers, index);
  return value;
}
EXPORT_SYMBOL(look);
