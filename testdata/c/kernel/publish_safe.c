// A barrier comes before the pointer is published.
// flags: -kernel
#include "include/kernel.h"

static int *setting;

void set(void) {
  int *fresh = kzalloc(sizeof *fresh, GFP_KERNEL);
  if (!fresh)
    return;
  *fresh = 1;
  rcu_assign_pointer(setting, fresh);
}
EXPORT_SYMBOL(set);

int look(void) {
  int *current = READ_ONCE(setting);
  return current ? *current : 0;
}
EXPORT_SYMBOL(look);
