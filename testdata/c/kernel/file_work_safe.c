// Release waits for the work that the operations of its file have queued.
// flags: -kernel
#include "include/kernel.h"

struct session { long done; struct work_struct work; };

static void finish(struct work_struct *work) {
  WRITE_ONCE(container_of(work, struct session, work)->done, 1);
}

static int open(struct inode *inode, struct file *file) {
  struct session *session = kzalloc(sizeof *session, GFP_KERNEL);
  if (session) {
    session->work.func = finish;
    file->private_data = session;
  }
  return session ? 0 : -12;
}

static long write(struct file *file, const char *text, unsigned long size) {
  struct session *session = file->private_data;
  schedule_work(&session->work);
  return size;
}

static int release(struct inode *inode, struct file *file) {
  struct session *session = file->private_data;
  cancel_work_sync(&session->work);
  session->done = 0;
  return 0;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .open = open, .write = write, .release = release};

static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);
