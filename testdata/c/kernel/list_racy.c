// A list is changed with no lock. The race is reported at the call.
// flags: -kernel
#include "include/kernel.h"

static struct list_head queue = {&queue, &queue};

static long write(struct file *file, const char *text, unsigned long size) {
  struct list_head *node = kzalloc(sizeof *node, GFP_KERNEL);
  list_add(node, &queue); // race
  return size;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
