// A read-only parameter is set only as the module loads.
// flags: -kernel
#include "include/kernel.h"

static int verbose;
module_param(verbose, int, 0444);

int is_verbose(void) {
  return verbose;
}
EXPORT_SYMBOL(is_verbose);
