// The handler of one interrupt line does not run beside itself.
// flags: -kernel
#include "include/kernel.h"

static int events;

static int handle(int line, void *device) {
  events++;
  return 1;
}

static int start(void) {
  return request_irq(5, handle, 0, "demo", NULL);
}
module_init(start);
