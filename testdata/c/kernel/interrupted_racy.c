// A timer interrupts a change of a per-CPU counter.
// flags: -kernel
#include "include/kernel.h"

static int step = 1;
static int calls in_section(".data..percpu");

void note(void) {
  calls += step; // race
}
EXPORT_SYMBOL(note);

static void tick(unsigned long data) { note(); }
static struct timer_list timer = {.function = tick};
static int start(void) { return mod_timer(&timer, 100); }
module_init(start);
