// A member of a family of calls writes through its argument.
// flags: -kernel
#include "include/kernel.h"

int pci_enable_ptm(struct pci_dev *pci, unsigned char *granularity);
static int enabled = 1;

void enable(struct pci_dev *pci) {
  static unsigned char granularity;
  if (enabled)
    pci_enable_ptm(pci, &granularity); // race
}
EXPORT_SYMBOL(enable);
