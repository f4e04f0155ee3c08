// The writer goes on although it was interrupted.
// flags: -kernel
#include "include/kernel.h"

static struct semaphore room = {.count = 1};
static unsigned long written;

static long write(struct file *file, const char *text, unsigned long size) {
  down_interruptible(&room);
  written += size; // race
  up(&room);
  return size;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
