// No file is open at exit, so none can arm the timer again.
// flags: -kernel
#include "include/kernel.h"

static int ticks;

static void tick(unsigned long unused) { ticks++; }
static struct timer_list timer = {.function = tick};

static long write(struct file *file, const char *text, unsigned long size) { return mod_timer(&timer, size); }

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);

static void stop(void) {
  unregister_chrdev(60, "demo");
  del_timer_sync(&timer);
  ticks = 0;
}
module_exit(stop);
