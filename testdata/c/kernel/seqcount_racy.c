// A sequence counter does not keep its writers apart.
// flags: -kernel
#include "include/kernel.h"

typedef struct { unsigned sequence; } seqcount_t;
void write_seqcount_begin(seqcount_t *count);
void write_seqcount_end(seqcount_t *count);
unsigned read_seqcount_begin(const seqcount_t *count);
int read_seqcount_retry(const seqcount_t *count, unsigned start);

static seqcount_t count;
static long stamp;

void advance(void) {
  write_seqcount_begin(&count);
  stamp++; // race
  write_seqcount_end(&count);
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
