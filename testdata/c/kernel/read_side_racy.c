// The code after a deferred free in a read-side section still runs.
// flags: -kernel
#include "include/kernel.h"

void kfree_call_rcu(void *object, void *offset);

static int dropped;

void drop(void) {
  rcu_read_lock();
  kfree_call_rcu(kzalloc(8, GFP_KERNEL), NULL);
  rcu_read_unlock();
  dropped++; // race
}
EXPORT_SYMBOL(drop);
