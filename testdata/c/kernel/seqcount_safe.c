// A sequence counter does not keep its writers apart, so they take a lock.
// flags: -kernel
#include "include/kernel.h"

typedef struct { unsigned sequence; } seqcount_t;
void write_seqcount_begin(seqcount_t *count);
void write_seqcount_end(seqcount_t *count);
unsigned read_seqcount_begin(const seqcount_t *count);
int read_seqcount_retry(const seqcount_t *count, unsigned start);

static spinlock_t lock;
static seqcount_t count;
static long stamp;

void advance(void) {
  spin_lock(&lock);
  write_seqcount_begin(&count);
  stamp++;
  write_seqcount_end(&count);
  spin_unlock(&lock);
}
EXPORT_SYMBOL(advance);

long now(void) {
  long seen;
  unsigned start;
  do {
    start = read_seqcount_begin(&count);
    seen = stamp;
  } while (read_seqcount_retry(&count, start));
  return seen;
}
EXPORT_SYMBOL(now);
