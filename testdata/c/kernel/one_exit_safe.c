// An open that fails is not followed by release, though it leaves by the same way as one that succeeds.
// flags: -kernel
#include "include/kernel.h"

struct miscdevice { int minor; const struct file_operations *fops; };
int misc_register(struct miscdevice *device);
void *kzalloc_noprof(unsigned long size, int flags);

static struct mutex lock;
static int openings;

static int open(struct inode *inode, struct file *file) {
  int *session = kzalloc_noprof(sizeof *session, GFP_KERNEL), error = session ? 0 : -12;
  mutex_lock(&lock);
  if (error)
    goto out;
  file->private_data = session;
out:
  mutex_unlock(&lock);
  return error;
}

static int release(struct inode *inode, struct file *file) {
  *(int *)file->private_data = 0;
  return 0;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .open = open, .release = release};
static struct miscdevice device = {.fops = &operations};

static int start(void) { return misc_register(&device); }
int init_module(void) __attribute__((copy(start))) __attribute__((alias("start")));
