// Whoever drops the last reference frees.
// flags: -kernel
#include "include/kernel.h"

typedef struct { atomic_t refs; } refcount_t;
void refcount_set(refcount_t *count, int value);
void refcount_inc(refcount_t *count);
_Bool refcount_dec_and_test(refcount_t *count);

struct card { refcount_t users; int rate; };

static void put(struct card *card) {
  if (refcount_dec_and_test(&card->users))
    kfree(card);
}

static int watch(void *data) {
  struct card *card = data;
  int rate = card->rate;
  put(card);
  return rate;
}

static int probe(struct pci_dev *device) {
  struct card *card = kzalloc(sizeof *card, GFP_KERNEL);
  if (!card)
    return -12;
  refcount_set(&card->users, 1);
  refcount_inc(&card->users);
  kthread_run(watch, card, "demo");
  device->dev.driver_data = card;
  return 0;
}

static void unbind(struct pci_dev *device) { put(device->dev.driver_data); }

static struct pci_driver driver = {"demo", probe, unbind};
static int start(void) { return pci_register_driver(&driver); }
module_init(start);
