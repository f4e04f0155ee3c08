// A managed interrupt ends before managed memory is freed.
// flags: -kernel
#include "include/kernel.h"

void *devm_kzalloc(struct device *dev, unsigned long size, int flags);
int devm_request_irq(struct device *dev, unsigned line, int (*handler)(int, void *), unsigned long flags, const char *name, void *data);
struct board { int events; };

static int handle(int line, void *data) {
  ((struct board *)data)->events++;
  return 1;
}

static int probe(struct pci_dev *pci) {
  struct board *board = devm_kzalloc(&pci->dev, sizeof *board, GFP_KERNEL);
  if (!board)
    return -12;
  return devm_request_irq(&pci->dev, pci->irq, handle, 0, "demo", board);
}

static struct pci_driver driver = {.probe = probe};
static int start(void) {
  return pci_register_driver(&driver);
}
module_init(start);
