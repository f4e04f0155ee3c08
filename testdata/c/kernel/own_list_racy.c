// A message is changed after it is on its file's list, and without the lock.
// flags: -kernel
#include "include/kernel.h"

struct message { int size; struct list_head link; };
struct session { int reads; spinlock_t lock; struct list_head messages; };

static int open(struct inode *inode, struct file *file) {
  struct session *session = kzalloc(sizeof *session, GFP_KERNEL);
  if (!session)
    return -12;
  session->messages.next = session->messages.prev = &session->messages;
  file->private_data = session;
  return 0;
}

static long write(struct file *file, const char *text, unsigned long size) {
  struct session *session = file->private_data;
  struct message *message = kzalloc(sizeof *message, GFP_KERNEL);
  if (!message)
    return -12;
  spin_lock(&session->lock);
  list_add(&message->link, &session->messages);
  for (struct list_head *at = session->messages.next; at != &session->messages; at = at->next)
    container_of(at, struct message, link)->size++; // race
  spin_unlock(&session->lock);
  message->size = 0; // race
  return size;
}

static const struct file_operations operations = {.owner = THIS_MODULE, .open = open, .write = write};

static int start(void) {
  return register_chrdev(60, "demo", &operations);
}
module_init(start);
