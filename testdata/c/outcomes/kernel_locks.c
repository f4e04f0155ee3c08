// A seqlock's reader waits for nobody, and rtnl_trylock takes the mutex.
// flags: -kernel
#include "../kernel/include/kernel.h"

int rtnl_trylock(void);
void rtnl_unlock(void);

static spinlock_t lock;
static seqlock_t sequence;

void advance(void) {
  if (!rtnl_trylock()) return;
  spin_lock(&lock);
  write_seqlock(&sequence);
  write_sequnlock(&sequence);
  spin_unlock(&lock);
  rtnl_unlock();
}
EXPORT_SYMBOL(advance);

void look(int hurried) {
  unsigned start;
  do {
    start = read_seqbegin(&sequence);
    spin_lock(&lock);
    spin_unlock(&lock);
    if (hurried) return;
  } while (read_seqretry(&sequence, start));
}
EXPORT_SYMBOL(look);
