// Bytes come before connect has returned.
// flags: -kernel
#include "include/kernel.h"

struct serio { spinlock_t lock; struct device dev; };
struct serio_driver {
  int (*interrupt)(struct serio *, unsigned char);
  int (*connect)(struct serio *, struct serio_driver *);
  void (*disconnect)(struct serio *);
};
int __serio_register_driver(struct serio_driver *driver);
int serio_open(struct serio *port, struct serio_driver *driver);
void serio_close(struct serio *port);

static int interrupt(struct serio *port, unsigned char byte) {
  return *(int *)port->dev.driver_data += byte; // race
}

static int connect(struct serio *port, struct serio_driver *driver) {
  int *sum = kzalloc(sizeof *sum, GFP_KERNEL);
  if (!sum)
    return -12;
  port->dev.driver_data = sum;
  if (serio_open(port, driver))
    return -5;
  *sum = 1; // race
  return 0;
}

static void disconnect(struct serio *port) {
  serio_close(port);
  kfree(port->dev.driver_data);
}

static struct serio_driver driver = {.interrupt = interrupt, .connect = connect, .disconnect = disconnect};

static int start(void) { return __serio_register_driver(&driver); }
module_init(start);
