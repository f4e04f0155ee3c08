// It does not if the driver says that it locks for itself.
// flags: -kernel
#include "include/kernel.h"

struct net_device;
struct net_device_ops { int (*ndo_start_xmit)(void *packet, struct net_device *device); void (*ndo_poll_controller)(struct net_device *device); };
struct net_device { unsigned long long features; const struct net_device_ops *netdev_ops; };
struct net_device *alloc_etherdev_mqs(int size, unsigned transmit_queues, unsigned receive_queues);
int register_netdev(struct net_device *device);
void netif_tx_lock_bh(struct net_device *device), netif_tx_unlock_bh(struct net_device *device);

static int sent;

static int transmit(void *packet, struct net_device *device) { return sent++; } // race

static void reclaim(struct net_device *device) {
  netif_tx_lock_bh(device);
  sent = 0; // race
  netif_tx_unlock_bh(device);
}

static const struct net_device_ops operations = {transmit, reclaim};

static int start(void) {
  struct net_device *device = alloc_etherdev_mqs(0, 1, 4);
  if (!device)
    return -12;
  device->features |= 1 << 12;
  device->netdev_ops = &operations;
  return register_netdev(device);
}
module_init(start);
