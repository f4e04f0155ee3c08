// A pointer that comes out of a kfifo or an idr leads to what was put in.
// flags: -kernel
#include "include/kernel.h"

struct __kfifo { unsigned in, out; };
unsigned __kfifo_in(struct __kfifo *fifo, const void *from, unsigned count);
unsigned __kfifo_out(struct __kfifo *fifo, void *to, unsigned count);
struct idr { long top; };
int idr_alloc(struct idr *ids, void *entry, int start, int end, int flags);
int idr_for_each(struct idr *ids, int (*visit)(int, void *, void *), void *data);

static struct __kfifo fifo;
static struct idr ids;
static spinlock_t lock;
static int queued;
static long listed;

static int start(void) {
  int *entry = &queued;
  __kfifo_in(&fifo, &entry, 1);
  return idr_alloc(&ids, &listed, 0, 0, GFP_KERNEL);
}
module_init(start);

static int visit(int id, void *entry, void *data) {
  return ++*(long *)entry; // race
}

void use(void) {
  int *entry;
  spin_lock(&lock);
  __kfifo_out(&fifo, &entry, 1);
  spin_unlock(&lock);
  ++*entry; // race
  idr_for_each(&ids, visit, NULL);
}
EXPORT_SYMBOL(use);
