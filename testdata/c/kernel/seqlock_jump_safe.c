// A reader jumps out of its section, to an atomic count.
// flags: -kernel
#include "include/kernel.h"

static struct clock { seqlock_t lock; int stopped; } clocks[2];
static atomic_t looks;

void look(int which) {
  if (which) {
    struct clock *clock = &clocks[which & 1];
    unsigned start = read_seqbegin(&clock->lock);
    if (clock->stopped)
      goto done;
    read_seqretry(&clock->lock, start);
  }
done:
  atomic_inc(&looks);
}
EXPORT_SYMBOL(look);
