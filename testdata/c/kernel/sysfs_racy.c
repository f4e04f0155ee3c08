// Remove frees the data while an attribute may still be shown.
// flags: -kernel
#include "include/kernel.h"

static long show(struct device *device, struct device_attribute *attribute, char *text) {
  return *(int *)device->driver_data; // race
}

static struct device_attribute level = {{"level"}, show};
static struct attribute *attributes[] = {&level.attr, NULL};
static const struct attribute_group group = {attributes};

static int probe(struct pci_dev *pci) {
  pci->dev.driver_data = kzalloc(sizeof(int), GFP_KERNEL);
  return sysfs_create_group(&pci->dev.kobj, &group);
}

static void remove(struct pci_dev *pci) {
  kfree(pci->dev.driver_data); // race
}

static struct pci_driver driver = {.name = "demo", .probe = probe, .remove = remove};

static int start(void) { return pci_register_driver(&driver); }
module_init(start);
