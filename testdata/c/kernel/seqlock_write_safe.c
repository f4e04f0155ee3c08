// A seqlock's reader writes only its caller's memory.
// flags: -kernel
#include "include/kernel.h"

static seqlock_t lock;
static int value;

void set(int fresh) {
  write_seqlock(&lock);
  value = fresh;
  write_sequnlock(&lock);
}
EXPORT_SYMBOL(set);

static void read(struct work_struct *work) {
  unsigned begun;
  int copy[1];
  do {
    begun = read_seqbegin(&lock);
    copy[0] = value;
  } while (read_seqretry(&lock, begun));
}
static struct work_struct reader = {.func = read};

static int start(void) { return schedule_work(&reader); }
module_init(start);
