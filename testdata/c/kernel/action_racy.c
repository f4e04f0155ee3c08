// The action of one device runs beside the probe of another.
// flags: -kernel
#include "include/kernel.h"

int devm_add_action(struct device *dev, void (*action)(void *), void *data);
void *devm_kzalloc(struct device *dev, unsigned long size, int flags);

static int powered;

static void power_down(void *state) { *(int *)state = 0; } // race

static int probe(struct pci_dev *pci) {
  int *state = &powered;
  if (!state || devm_add_action(&pci->dev, power_down, state))
    return -12;
  *state = 1; // race
  return 0;
}

static struct pci_driver driver = {.name = "demo", .probe = probe};

static int start(void) { return pci_register_driver(&driver); }
module_init(start);
