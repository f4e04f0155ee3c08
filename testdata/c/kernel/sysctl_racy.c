// A sysctl that can be written changes under its readers.
// flags: -kernel
#include "include/kernel.h"

static int limit = 8;

static struct ctl_table table[] = {
    {"limit", &limit, sizeof limit, 0644, proc_dointvec},
    {NULL},
};

static int start(void) {
  register_sysctl_table(table); // race
  return limit < 0; // race
}
module_init(start);
