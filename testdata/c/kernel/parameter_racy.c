// A parameter that sysfs can write changes under its readers.
// flags: -kernel
#include "include/kernel.h"

static int verbose;
module_param(verbose, int, 0644); // race

int is_verbose(void) {
  return verbose; // race
}
EXPORT_SYMBOL(is_verbose);
