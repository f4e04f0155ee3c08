// Two threads may write through one open file.
// flags: -kernel
#include "include/kernel.h"

struct session {
  struct mutex lock;
  unsigned long written;
};

static int open(struct inode *inode, struct file *file) {
  struct session *session = kzalloc(sizeof *session, GFP_KERNEL);
  file->private_data = session;
  session->written = 1;
  return 0;
}

static long write(struct file *file, const char *text, unsigned long size) {
  struct session *session = file->private_data;
  session->written += size; // race
  return size;
}

static int release(struct inode *inode, struct file *file) {
  kfree(file->private_data);
  return 0;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .open = open, .write = write, .release = release};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
