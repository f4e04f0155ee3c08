// A tasklet's callback is given the tasklet.
// flags: -kernel
#include "include/kernel.h"

struct port { struct tasklet_struct tasklet; int bytes; };
void tasklet_setup(struct tasklet_struct *tasklet, void (*callback)(struct tasklet_struct *));
void tasklet_kill(struct tasklet_struct *tasklet);
static struct port port;

static void receive(struct tasklet_struct *tasklet) {
  container_of(tasklet, struct port, tasklet)->bytes++; // race
}

static int start(void) {
  tasklet_setup(&port.tasklet, receive);
  tasklet_schedule(&port.tasklet);
  return port.bytes; // race
}
module_init(start);
