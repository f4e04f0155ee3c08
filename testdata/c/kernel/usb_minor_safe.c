// usb_deregister_dev waits for the opens.
// flags: -kernel
#include "include/kernel.h"

struct usb_interface { int minor; struct device dev; };
struct usb_class_driver { const struct file_operations *fops; };
struct usb_driver { int (*probe)(struct usb_interface *); void (*disconnect)(struct usb_interface *); };
int usb_register_driver(struct usb_driver *driver);
int usb_register_dev(struct usb_interface *interface, struct usb_class_driver *class);
void usb_deregister_dev(struct usb_interface *interface, struct usb_class_driver *class);
struct usb_interface *usb_find_interface(struct usb_driver *driver, int minor);
static struct usb_driver driver;

static int open(struct inode *inode, struct file *file) {
  struct usb_interface *interface = usb_find_interface(&driver, inode->i_rdev);
  if (!interface)
    return -19;
  file->private_data = interface->dev.driver_data;
  return *(int *)file->private_data ? 0 : -19;
}

static long write(struct file *file, const char *text, unsigned long size) {
  return size;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .open = open, .write = write};
static struct usb_class_driver class = {.fops = &operations};

static int probe(struct usb_interface *interface) {
  int *present = kzalloc(sizeof *present, GFP_KERNEL);
  if (!present)
    return -12;
  *present = 1;
  interface->dev.driver_data = present;
  return usb_register_dev(interface, &class);
}

static void disconnect(struct usb_interface *interface) {
  usb_deregister_dev(interface, &class);
  *(int *)interface->dev.driver_data = 0;
}

static struct usb_driver driver = {.probe = probe, .disconnect = disconnect};

static int start(void) { return usb_register_driver(&driver); }
module_init(start);
