// Every writer copies into one static buffer.
// flags: -kernel
#include "include/kernel.h"

static int port = 0x300;

static long write(struct file *file, const char *text, unsigned long size) {
  static char command[8];
  return inb(port) + copy_from_user(command, text, sizeof command); // race
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
