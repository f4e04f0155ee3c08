// An update with a result publishes what came before.
// flags: -kernel
#include "include/kernel.h"

int atomic_read_acquire(atomic_t *value);
int atomic_inc_return(atomic_t *value);
static atomic_t users = {1};
static int name;

static int prepare(void *data) {
  name = 1;
  return atomic_inc_return(&users);
}

static int start(void) {
  kthread_run(prepare, NULL, "demo");
  if (atomic_read_acquire(&users) == 2)
    return name;
  return 0;
}
module_init(start);
