// A grace period of SRCU waits only for the readers of its own domain.
// flags: -kernel
#include "include/kernel.h"

struct srcu_struct { long state; };
int srcu_read_lock(struct srcu_struct *domain);
void srcu_read_unlock(struct srcu_struct *domain, int index);
void synchronize_srcu(struct srcu_struct *domain);

static struct srcu_struct settings, others;
static struct mutex lock;
static int *setting;

void replace(void) {
  int *fresh = kzalloc(sizeof *fresh, GFP_KERNEL);
  mutex_lock(&lock);
  int *old = setting;
  rcu_assign_pointer(setting, fresh);
  synchronize_srcu(&others);
  kfree(old); // race
  mutex_unlock(&lock);
}
EXPORT_SYMBOL(replace);

int look(void) {
  int index = srcu_read_lock(&settings);
  int *current = READ_ONCE(setting);
  int value = current ? *current : 0; // race
  srcu_read_unlock(&settings, index);
  return value;
}
EXPORT_SYMBOL(look);
