// The path for a failed allocation stops the timer.
// flags: -kernel
#include "include/kernel.h"

static int ticks;

static void tick(unsigned long data) {
  ticks++;
}
static struct timer_list timer = {.function = tick};

static int start(void) {
  mod_timer(&timer, 100);
  if (kzalloc(8, GFP_KERNEL))
    return 0;
  del_timer_sync(&timer);
  ticks = 0;
  return -12;
}
module_init(start);
