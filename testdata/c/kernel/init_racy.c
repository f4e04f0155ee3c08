// Init sets the port after a file can be opened.
// flags: -kernel
#include "include/kernel.h"

static int port;

static long write(struct file *file, const char *text, unsigned long size) {
  return inb(port); // race
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) {
  int status = register_chrdev(60, "demo", &operations);
  if (status < 0) {
    port = 0;
    return status;
  }
  port = 0x300; // race
  return 0;
}
module_init(start);
