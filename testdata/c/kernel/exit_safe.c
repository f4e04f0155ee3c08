// An open file pins the module, so exit does not run beside it.
// flags: -kernel
#include "include/kernel.h"

static int port = 0x300;

static long write(struct file *file, const char *text, unsigned long size) {
  return inb(port);
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);

static void stop(void) {
  unregister_chrdev(60, "demo");
  port = 0;
}
module_exit(stop);
