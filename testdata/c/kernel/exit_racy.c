// With no owner, a file that is open does not keep exit from running.
// flags: -kernel
#include "include/kernel.h"

static int port = 0x300;

static long write(struct file *file, const char *text, unsigned long size) {
  return inb(port); // race
}

static const struct file_operations operations = {.write = write};

static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);

static void stop(void) {
  unregister_chrdev(60, "demo");
  port = 0; // race
}
module_exit(stop);
