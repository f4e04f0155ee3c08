// Another driver may have no open, and its write may use what the file leads to.
// flags: -kernel
#include "include/kernel.h"

extern const struct file_operations random_fops;
static int opens, state;

static int demo_open(struct inode *inode, struct file *file) {
  if (!random_fops.open)
    opens++; // race
  file->private_data = &state;
  return 0;
}

static long demo_write(struct file *file, const char *text, unsigned long size) {
  return random_fops.write(file, text, size); // race
}

static const struct file_operations operations = {.open = demo_open, .write = demo_write};
static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);
