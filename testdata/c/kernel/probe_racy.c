// Remove frees the card while its interrupt is still handled.
// flags: -kernel
#include "include/kernel.h"

struct card {
  int events;
};

static int handle(int line, void *device) {
  struct card *card = device;
  card->events++; // race
  return 1;
}

static int probe(struct pci_dev *pci) {
  struct card *card = kzalloc(sizeof *card, GFP_KERNEL);
  card->events = 1;
  pci->dev.driver_data = card;
  if (request_irq(pci->irq, handle, 0, "demo", card)) {
    kfree(card);
    return -16;
  }
  return 0;
}

static void remove(struct pci_dev *pci) {
  struct card *card = pci->dev.driver_data;
  kfree(card); // race
  free_irq(pci->irq, card);
}

static struct pci_driver driver = {.name = "demo", .probe = probe, .remove = remove};

static int start(void) { return pci_register_driver(&driver); }
module_init(start);
