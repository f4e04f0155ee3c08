// __set_bit is not atomic.
// flags: -kernel
#include "include/kernel.h"

static atomic_t writes;
static unsigned long seen, last;

static long write(struct file *file, const char *text, unsigned long size) {
  atomic_inc(&writes);
  WRITE_ONCE(last, READ_ONCE(last) + size);
  __set_bit(3, &seen); // race
  return size;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
