// The sysctl is read-only.
// flags: -kernel
#include "include/kernel.h"

static int limit = 8;

static struct ctl_table table[] = {
    {"limit", &limit, sizeof limit, 0444, proc_dointvec},
    {NULL},
};

static int start(void) {
  register_sysctl_table(table);
  return limit < 0;
}
module_init(start);
