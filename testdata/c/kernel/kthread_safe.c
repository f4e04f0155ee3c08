// A completion orders the thread's first step, and kthread_stop its last.
// flags: -kernel
#include "include/kernel.h"

static struct completion ready = {.done = 0};
static struct task_struct *task;
static int result, turns;

static int spin(void *data) {
  result = 0;
  complete(&ready);
  while (!kthread_should_stop())
    turns++;
  return 0;
}

static int start(void) {
  task = kthread_run(spin, NULL, "demo");
  wait_for_completion(&ready);
  return result;
}
module_init(start);

static void stop(void) {
  kthread_stop(task);
  turns = 0;
}
module_exit(stop);
