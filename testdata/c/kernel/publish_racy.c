// A pointer is published with no barrier.
// flags: -kernel
#include "include/kernel.h"

static int *setting;

void set(void) {
  int *fresh = kzalloc(sizeof *fresh, GFP_KERNEL);
  if (!fresh)
    return;
  *fresh = 1;
  WRITE_ONCE(setting, fresh); // race
}
EXPORT_SYMBOL(set);

int look(void) {
  int *current = READ_ONCE(setting);
  return current ? *current : 0; // race
}
EXPORT_SYMBOL(look);
