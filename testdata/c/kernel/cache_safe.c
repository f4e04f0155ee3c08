// A cache's constructor prepares each of its objects.
// flags: -kernel
#include "include/kernel.h"

struct kmem_cache *kmem_cache_create(const char *name, long size, long align, long flags, void (*constructor)(void *));
void *kmem_cache_alloc(struct kmem_cache *cache, int flags);

struct item { int *uses; };

static struct kmem_cache *cache;
static int uses, made;
static spinlock_t lock;

static void construct(void *item) {
  ((struct item *)item)->uses = &uses;
  made++;
}

static int start(void) {
  cache = kmem_cache_create("demo", sizeof(struct item), 0, 0, construct);
  return 0;
}
module_init(start);

void use(void) {
  spin_lock(&lock);
  struct item *item = kmem_cache_alloc(cache, GFP_KERNEL);
  ++*item->uses;
  spin_unlock(&lock);
}
EXPORT_SYMBOL(use);
