// del_timer does not wait for a callback that is running.
// flags: -kernel
#include "include/kernel.h"

static int ticks;
static void tick(unsigned long data);
static struct timer_list timer = {.function = tick};

static void tick(unsigned long data) {
  ticks++; // race
  mod_timer(&timer, 100);
}

static int start(void) {
  ticks = 1;
  mod_timer(&timer, 100);
  return 0;
}
module_init(start);

static void stop(void) {
  del_timer(&timer);
  ticks = 0; // race
}
module_exit(stop);
