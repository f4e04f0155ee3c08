// Each processor has its own copy of a per-CPU counter.
// flags: -kernel
#include "include/kernel.h"

static int step = 1;
static int calls in_section(".data..percpu");

void note(void) {
  calls += step;
}
EXPORT_SYMBOL(note);
