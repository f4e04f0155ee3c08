// Exit clears the port while the notifier is registered.
// flags: -kernel
#include "include/kernel.h"

static int port = 0x300;

static int reboot(struct notifier_block *block, unsigned long event, void *data) {
  return inb(port); // race
}

static struct notifier_block block = {reboot};

static int start(void) { return register_reboot_notifier(&block); }
module_init(start);

static void stop(void) {
  port = 0; // race
  unregister_reboot_notifier(&block);
}
module_exit(stop);
