// The path for a failed allocation leaves the timer running.
// flags: -kernel
#include "include/kernel.h"

static int ticks;

static void tick(unsigned long data) {
  ticks++; // race
}
static struct timer_list timer = {.function = tick};

static int start(void) {
  mod_timer(&timer, 100);
  if (kzalloc(8, GFP_KERNEL))
    return 0;
  ticks = 0; // race
  return -12;
}
module_init(start);
