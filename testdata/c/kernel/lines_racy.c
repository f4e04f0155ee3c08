// One handler serves two interrupt lines, and so runs beside itself.
// flags: -kernel
#include "include/kernel.h"

static int events;

static int handle(int line, void *device) {
  events++; // race
  return 1;
}

static int start(void) {
  request_irq(4, handle, 0, "demo", NULL);
  return request_irq(5, handle, 0, "demo", NULL);
}
module_init(start);
