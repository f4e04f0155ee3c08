// Another driver's open is given the file, and does not come back to this one's.
// flags: -kernel
#include "include/kernel.h"

extern const struct file_operations random_fops;
static int opens;
static spinlock_t lock;

static int demo_open(struct inode *inode, struct file *file) {
  file->private_data = NULL;
  spin_lock(&lock);
  opens++;
  spin_unlock(&lock);
  return random_fops.open ? random_fops.open(inode, file) : 0;
}

static const struct file_operations operations = {.open = demo_open};
static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);
