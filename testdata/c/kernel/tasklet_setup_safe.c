// The tasklet is killed before its owner is read.
// flags: -kernel
#include "include/kernel.h"

struct port { struct tasklet_struct tasklet; int bytes; };
void tasklet_setup(struct tasklet_struct *tasklet, void (*callback)(struct tasklet_struct *));
void tasklet_kill(struct tasklet_struct *tasklet);
static struct port port;

static void receive(struct tasklet_struct *tasklet) {
  container_of(tasklet, struct port, tasklet)->bytes++;
}

static int start(void) {
  tasklet_setup(&port.tasklet, receive);
  tasklet_schedule(&port.tasklet);
  tasklet_kill(&port.tasklet);
  return port.bytes;
}
module_init(start);
