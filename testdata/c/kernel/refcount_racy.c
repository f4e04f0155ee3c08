// Taking a reference publishes nothing.
// flags: -kernel
#include "include/kernel.h"

int atomic_read_acquire(atomic_t *value);
int refcount_inc_not_zero(atomic_t *value);
static atomic_t users = {1};
static int name;

static int prepare(void *data) {
  name = 1; // race
  return refcount_inc_not_zero(&users);
}

static int start(void) {
  kthread_run(prepare, NULL, "demo");
  if (atomic_read_acquire(&users) == 2)
    return name; // race
  return 0;
}
module_init(start);
