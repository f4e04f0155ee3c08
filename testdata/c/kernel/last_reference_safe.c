// Whoever drops the last reference holds the lock.
// flags: -kernel
#include "include/kernel.h"

int atomic_dec_and_lock(atomic_t *count, spinlock_t *lock);

static spinlock_t lock;
static atomic_t users = {2};
static int listed;

void drop(void) {
  if (atomic_dec_and_lock(&users, &lock)) {
    listed = 0;
    spin_unlock(&lock);
  }
}

int find(void) {
  spin_lock(&lock);
  int found = listed;
  spin_unlock(&lock);
  return found;
}
