// A writer keeps the last record past the unlock.
// flags: -kernel
#include "include/kernel.h"

struct user { struct list_head link; int events; };
static struct list_head users = {&users, &users};
static struct mutex lock;

static int demo_open(struct inode *inode, struct file *file) {
  struct user *user = kzalloc(sizeof *user, GFP_KERNEL);
  if (!user)
    return -12;
  mutex_lock(&lock);
  list_add(&user->link, &users);
  mutex_unlock(&lock);
  file->private_data = user;
  return 0;
}

static long demo_write(struct file *file, const char *text, unsigned long size) {
  struct user *user = NULL;
  mutex_lock(&lock);
  for (struct list_head *at = users.next; at != &users; at = at->next) {
    user = container_of(at, struct user, link);
  }
  mutex_unlock(&lock);
  if (user)
    return user->events; // race
  return 0;
}

static int demo_release(struct inode *inode, struct file *file) {
  struct user *user = file->private_data;
  mutex_lock(&lock);
  user->link.prev->next = user->link.next;
  user->link.next->prev = user->link.prev;
  mutex_unlock(&lock);
  kfree(user); // race
  return 0;
}

static const struct file_operations operations = {.open = demo_open, .write = demo_write, .release = demo_release};
static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);
