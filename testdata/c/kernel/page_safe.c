// Two mappings of one page are the same memory.
// flags: -kernel
#include "include/kernel.h"

struct page { long flags, mapping; };
struct page *alloc_pages(int flags, int order);
char *page_address(struct page *page);

static struct page *page;
static spinlock_t lock;

static int start(void) {
  page = alloc_pages(GFP_KERNEL, 0);
  return 0;
}
module_init(start);

void count(void) {
  spin_lock(&lock);
  ++*page_address(page);
  spin_unlock(&lock);
}
EXPORT_SYMBOL(count);
