// Two tasklets with one function run beside each other.
// flags: -kernel
#include "include/kernel.h"

static int runs;

static void run(unsigned long data) {
  runs++; // race
}

static struct tasklet_struct first = {.func = run};
static struct tasklet_struct second = {.func = run};

void kick(void) {
  tasklet_schedule(&first);
  tasklet_schedule(&second);
}
EXPORT_SYMBOL(kick);
