// A completion is initialised after the thread that completes it has started.
// flags: -kernel
#include "include/kernel.h"

void init_completion(struct completion *completion);
static struct completion done;

static int finish(void *data) {
  complete(&done); // race
  return 0;
}

static int start(void) {
  kthread_run(finish, NULL, "demo");
  init_completion(&done); // race
  return 0;
}
module_init(start);
