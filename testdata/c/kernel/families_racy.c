// These calls take callbacks, unlike the others whose names start the same way.
// flags: -kernel
#include "include/kernel.h"

int pci_request_irq(struct pci_dev *device, unsigned index, int (*handler)(int, void *), int (*thread)(int, void *), void *data, const char *name);
int clk_notifier_register(struct clk *clock, struct notifier_block *block);

static int events;

static int handle(int line, void *device) {
  return events++; // race
}

static int notify(struct notifier_block *block, unsigned long event, void *data) {
  return events++; // race
}

static struct notifier_block block = {notify};

static int start(void) {
  clk_notifier_register(NULL, &block);
  return pci_request_irq(NULL, 0, handle, NULL, NULL, "demo");
}
module_init(start);
