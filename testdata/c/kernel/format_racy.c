// printk follows a pointer for %pM.
// flags: -kernel
#include "include/kernel.h"

int printk(const char *format, ...);

static unsigned char address[6];
static spinlock_t lock;

void change(void) {
  spin_lock(&lock);
  address[5]++; // race
  spin_unlock(&lock);
}
EXPORT_SYMBOL(change);

void show(void) {
  printk("address %pM\n", address); // race
}
EXPORT_SYMBOL(show);
