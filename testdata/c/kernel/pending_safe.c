// A timer is freed once it has ended.
// flags: -kernel
#include "include/kernel.h"

static void expire(unsigned long data) {}

static int start(void) {
  struct timer_list *timer = kzalloc(sizeof *timer, GFP_KERNEL);
  if (!timer)
    return -12;
  timer->function = expire;
  mod_timer(timer, 100);
  del_timer_sync(timer);
  kfree(timer);
  return 0;
}
module_init(start);
