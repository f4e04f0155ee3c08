// Delayed work is cancelled with its timer.
// flags: -kernel
#include "include/kernel.h"

struct delayed_work { struct work_struct work; struct timer_list timer; };
int schedule_delayed_work(struct delayed_work *work, unsigned long delay);
int cancel_delayed_work_sync(struct delayed_work *work);
static int polls;

static void poll(struct work_struct *work) {
  polls++;
}
static struct delayed_work poller = {.work.func = poll};

static int start(void) {
  schedule_delayed_work(&poller, 100);
  cancel_delayed_work_sync(&poller);
  return polls;
}
module_init(start);
