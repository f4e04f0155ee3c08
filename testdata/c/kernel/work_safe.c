// Cancelling does stop work that queues itself again.
// flags: -kernel
#include "include/kernel.h"

static struct poller {
  int polls;
  struct work_struct work;
} poller;

static void poll(struct work_struct *work) {
  container_of(work, struct poller, work)->polls++;
  schedule_work(work);
}

static int start(void) {
  poller.work.func = poll;
  schedule_work(&poller.work);
  return 0;
}
module_init(start);

static void stop(void) {
  cancel_work_sync(&poller.work);
  poller.polls = 0;
}
module_exit(stop);
