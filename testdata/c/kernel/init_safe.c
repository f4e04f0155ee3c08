// Init sets the port before it registers, and cleans up only if that failed.
// flags: -kernel
#include "include/kernel.h"

static int port;

static long write(struct file *file, const char *text, unsigned long size) {
  return inb(port);
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) {
  port = 0x300;
  int status = register_chrdev(60, "demo", &operations);
  if (status < 0) {
    port = 0;
    return status;
  }
  return 0;
}
module_init(start);
