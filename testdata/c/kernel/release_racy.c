// The last reference goes while the timer may run.
// flags: -kernel
#include "include/kernel.h"

struct gadget { struct device dev; int beats; };
static struct gadget *gadget;
static struct timer_list pulse;

static void beat(unsigned long data) {
  gadget->beats++; // race
}

static void release_gadget(struct device *dev) {
  kfree(container_of(dev, struct gadget, dev)); // race
}
static const struct device_type gadget_type = {release_gadget};

static int start(void) {
  gadget = kzalloc(sizeof *gadget, GFP_KERNEL);
  if (!gadget)
    return -12;
  gadget->dev.type = &gadget_type;
  pulse.function = beat;
  mod_timer(&pulse, 1);
  return 0;
}
module_init(start);

static void stop(void) {
  put_device(&gadget->dev);
}
module_exit(stop);
