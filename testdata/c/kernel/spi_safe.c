// Any number of messages may send one buffer.
// flags: -kernel
#include "include/kernel.h"

struct spi_transfer { const void *tx_buf; void *rx_buf; unsigned len; struct list_head transfer_list; };
struct spi_message { struct list_head transfers; int status; };
int spi_sync(void *device, struct spi_message *message);

static char command[4];

static long write(struct file *file, const char *text, unsigned long size) {
  struct spi_transfer transfer = {.tx_buf = command, .len = sizeof command};
  struct spi_message message = {{&message.transfers, &message.transfers}};
  list_add(&transfer.transfer_list, &message.transfers);
  return spi_sync(NULL, &message);
}

static const struct file_operations operations = {.owner = THIS_MODULE, .write = write};

static int start(void) { return register_chrdev(60, "demo", &operations); }
module_init(start);
