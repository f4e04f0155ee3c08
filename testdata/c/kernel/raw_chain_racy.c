// A raw chain has no lock, so unregistering waits for nothing.
// flags: -kernel
#include "include/kernel.h"

int raw_notifier_chain_register(void *chain, struct notifier_block *block);
int raw_notifier_chain_unregister(void *chain, struct notifier_block *block);

static int level;

static int notify(struct notifier_block *block, unsigned long event, void *data) {
  return level; // race
}

static struct notifier_block block = {notify};

static int start(void) { return raw_notifier_chain_register(NULL, &block); }
module_init(start);

static void stop(void) {
  raw_notifier_chain_unregister(NULL, &block);
  level = 1; // race
}
module_exit(stop);
