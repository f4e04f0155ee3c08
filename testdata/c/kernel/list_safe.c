// A list is changed under a spinlock.
// flags: -kernel
#include "include/kernel.h"

static spinlock_t lock;
static struct list_head queue = {&queue, &queue};

static long write(struct file *file, const char *text, unsigned long size) {
  struct list_head *node = kzalloc(sizeof *node, GFP_KERNEL);
  spin_lock(&lock);
  list_add(node, &queue);
  spin_unlock(&lock);
  return size;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
