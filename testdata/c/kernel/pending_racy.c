// A timer is freed while it is pending.
// flags: -kernel
#include "include/kernel.h"

static void expire(unsigned long data) {}

static int start(void) {
  struct timer_list *timer = kzalloc(sizeof *timer, GFP_KERNEL);
  if (!timer)
    return -12;
  timer->function = expire;
  mod_timer(timer, 100); // race
  kfree(timer); // race
  return 0;
}
module_init(start);
