// One tasklet does not run beside itself, however often it is scheduled.
// flags: -kernel
#include "include/kernel.h"

static int runs;

static void run(unsigned long data) {
  runs++;
}

static struct tasklet_struct first = {.func = run};

void kick(void) {
  tasklet_schedule(&first);
}
EXPORT_SYMBOL(kick);
