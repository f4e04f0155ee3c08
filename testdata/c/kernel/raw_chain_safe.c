// Unregistering from a blocking chain waits for its callbacks.
// flags: -kernel
#include "include/kernel.h"

int blocking_notifier_chain_register(void *chain, struct notifier_block *block);
int blocking_notifier_chain_unregister(void *chain, struct notifier_block *block);

static int level;

static int notify(struct notifier_block *block, unsigned long event, void *data) {
  return level;
}

static struct notifier_block block = {notify};

static int start(void) { return blocking_notifier_chain_register(NULL, &block); }
module_init(start);

static void stop(void) {
  blocking_notifier_chain_unregister(NULL, &block);
  level = 1;
}
module_exit(stop);
