// A file in /proc holds no reference to its owner, so it is used until it is removed.
// flags: -kernel
#include "include/kernel.h"

struct proc_dir_entry *proc_create(const char *name, int mode, struct proc_dir_entry *parent, const struct file_operations *operations);
void remove_proc_entry(const char *name, struct proc_dir_entry *parent);

static int level;

static long show(struct file *file, const char *text, unsigned long size) {
  return level; // race
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = show};

static int start(void) { return !proc_create("demo", 0, NULL, &operations); }
module_init(start);

static void stop(void) {
  level = 1; // race
  remove_proc_entry("demo", NULL);
}
module_exit(stop);
