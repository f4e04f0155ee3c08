// A read after the retry loop is not checked.
// flags: -kernel
#include "include/kernel.h"

static seqlock_t lock;
static long stamp;

void advance(void) {
  write_seqlock(&lock);
  stamp++; // race
  write_sequnlock(&lock);
}
EXPORT_SYMBOL(advance);

long now(void) {
  long seen;
  unsigned start;
  do {
    start = read_seqbegin(&lock);
    seen = stamp;
  } while (read_seqretry(&lock, start));
  return seen + stamp; // race
}
EXPORT_SYMBOL(now);
