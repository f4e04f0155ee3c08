// A file's messages stay with that file, so its lock guards them.
// flags: -kernel
#include "include/kernel.h"

struct message { int size; };
struct session { spinlock_t lock; struct message *last; };


static int open(struct inode *inode, struct file *file) {
  struct session *session = kzalloc(sizeof *session, GFP_KERNEL);
  if (!session)
    return -12;
  file->private_data = session;
  return 0;
}

static long write(struct file *file, const char *text, unsigned long size) {
  struct session *session = file->private_data;
  struct message *message = kzalloc(sizeof *message, GFP_KERNEL);
  if (!message)
    return -12;
  spin_lock(&session->lock);
  struct message *before = session->last;
  session->last = message;
  if (before)
    before->size++;
  spin_unlock(&session->lock);
  return size;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .open = open, .write = write};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
