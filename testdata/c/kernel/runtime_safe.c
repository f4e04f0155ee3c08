// Probe enables runtime power management last.
// flags: -kernel
#include "include/kernel.h"

void pm_runtime_enable(struct device *dev);
struct chip { int awake; };

static int suspend(struct device *dev) {
  return ((struct chip *)dev->driver_data)->awake;
}
static const struct dev_pm_ops power = {suspend};

static int probe(struct pci_dev *pci) {
  struct chip *chip = kzalloc(sizeof *chip, GFP_KERNEL);
  if (!chip)
    return -12;
  pci->dev.driver_data = chip;
  chip->awake = 1;
  pm_runtime_enable(&pci->dev);
  return 0;
}

static struct pci_driver driver = {.probe = probe, .driver.pm = &power};
static int start(void) { return pci_register_driver(&driver); }
module_init(start);
