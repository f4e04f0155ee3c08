// An atomic_t is atomic on all processors.
// flags: -kernel
#include "include/kernel.h"

static atomic_t calls;

void note(void) {
  atomic_inc(&calls);
}
EXPORT_SYMBOL(note);
