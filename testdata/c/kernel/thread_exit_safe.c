// kthread_stop returns after a thread that ends by do_exit.
// flags: -kernel
#include "include/kernel.h"

void do_exit(long code);

static struct task_struct *task;
static int ticks;

static void tick(unsigned long data) {
  ticks++;
}

static struct timer_list timer = {.function = tick};

static int run(void *unused) { do_exit(0); }

static int start(void) {
  mod_timer(&timer, 100);
  task = kthread_run(run, NULL, "demo");
  return 0;
}
module_init(start);

static void stop(void) {
  kthread_stop(task);
  del_timer_sync(&timer);
  ticks = 0;
}
module_exit(stop);
