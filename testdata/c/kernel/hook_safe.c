// A hook that only reads what was set before the module was loaded.
// flags: -kernel
#include "include/kernel.h"

extern int (*idle_hook)(void);

static int depth = 2;

static int nap(void) { return depth; }

static int start(void) {
  idle_hook = nap;
  return 0;
}
module_init(start);
