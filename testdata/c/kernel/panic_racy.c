// Other chains are called from any number of processors.
// flags: -kernel
#include "include/kernel.h"

extern struct notifier_head { int unused; } panic_notifier_list, other_list;
int atomic_notifier_chain_register(struct notifier_head *chain, struct notifier_block *block);

static int handled;

static int notice(struct notifier_block *block, unsigned long event, void *data) { return handled++; } // race
static struct notifier_block block = {.notifier_call = notice};

static int start(void) { return atomic_notifier_chain_register(&other_list, &block); }
module_init(start);
