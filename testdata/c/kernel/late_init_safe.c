// A completion is initialised before its thread starts.
// flags: -kernel
#include "include/kernel.h"

void init_completion(struct completion *completion);
static struct completion done;

static int finish(void *data) {
  complete(&done);
  return 0;
}

static int start(void) {
  init_completion(&done);
  kthread_run(finish, NULL, "demo");
  return 0;
}
module_init(start);
