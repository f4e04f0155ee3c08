// Any other caller does not.
// flags: -kernel
#include "include/kernel.h"

int atomic_dec_and_lock(atomic_t *count, spinlock_t *lock);

static spinlock_t lock;
static atomic_t users = {2};
static int listed;

void drop(void) {
  if (!atomic_dec_and_lock(&users, &lock)) {
    listed = 0; // race
    spin_unlock(&lock);
  }
}

int find(void) {
  spin_lock(&lock);
  int found = listed; // race
  spin_unlock(&lock);
  return found;
}
