// A thread sleeps until it is woken.
// flags: -kernel
#include "include/kernel.h"

struct task_struct *kthread_create(int (*function)(void *), void *data, const char *name);
int wake_up_process(struct task_struct *task);
static int period;

static int poll(void *data) {
  return period;
}

static int start(void) {
  struct task_struct *task = kthread_create(poll, NULL, "demo");
  period = 10;
  wake_up_process(task);
  return 0;
}
module_init(start);
