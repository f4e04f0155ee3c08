// A shared counter is changed by every caller.
// flags: -kernel
#include "include/kernel.h"

static int step = 1;
static int calls;

void note(void) {
  calls += step; // race
}
EXPORT_SYMBOL(note);
