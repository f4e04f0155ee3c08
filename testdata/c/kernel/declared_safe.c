// Each caller has its own variable for the call to write.
// flags: -kernel
#include "include/kernel.h"

int pci_enable_ptm(struct pci_dev *pci, unsigned char *granularity);
static int enabled = 1;

void enable(struct pci_dev *pci) {
  unsigned char granularity;
  if (enabled)
    pci_enable_ptm(pci, &granularity);
}
EXPORT_SYMBOL(enable);
