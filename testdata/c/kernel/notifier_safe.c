// Exit clears the port after it has unregistered the notifier.
// flags: -kernel
#include "include/kernel.h"

static int port = 0x300;

static int reboot(struct notifier_block *block, unsigned long event, void *data) {
  return inb(port);
}

static struct notifier_block block = {reboot};

static int start(void) { return register_reboot_notifier(&block); }
module_init(start);

static void stop(void) {
  unregister_reboot_notifier(&block);
  port = 0;
}
module_exit(stop);
