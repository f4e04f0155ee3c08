// The kernel may call a hook as soon as it is set, and on several processors at once.
// flags: -kernel
#include "include/kernel.h"

extern void (*idle_hook)(void);

static int naps;

static void nap(void) {
  naps++; // race
}

static int start(void) {
  idle_hook = nap;
  return 0;
}
module_init(start);
