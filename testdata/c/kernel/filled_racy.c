// Each of these calls lets something change, and the code that tests it is not dead.
// flags: -kernel
#include "include/kernel.h"

void *dma_alloc_coherent(struct device *device, long size, long *handle, int flags);
long dma_map_single(struct device *device, void *buffer, long size, int direction);
int fasync_helper(int descriptor, struct file *file, int on, struct fasync_struct **list);
int of_property_read_u32_array(struct device_node *node, const char *name, unsigned *values, long count);
int of_property_read_u32_index(struct device_node *node, const char *name, unsigned index, unsigned *value);
long memory_read_from_buffer(void *to, long size, long long *position, const void *from, long available);

static int rings, mappings, listeners, arrays, indices, copies;

void poll(void) {
  long handle;
  int *ring = dma_alloc_coherent(NULL, sizeof *ring, &handle, GFP_KERNEL);
  *ring = 0;
  if (*ring) rings++; // race
  int *status = kzalloc(sizeof *status, GFP_KERNEL);
  dma_map_single(NULL, status, sizeof *status, 2);
  if (*status) mappings++; // race
}
EXPORT_SYMBOL(poll);

void configure(void) {
  struct fasync_struct *list = NULL;
  unsigned pair[2] = {0}, *values = pair, value = 0, copy = 0;
  long long position = 0;
  fasync_helper(0, NULL, 1, &list);
  if (list) listeners++; // race
  of_property_read_u32_array(NULL, "pair", values, 2);
  if (pair[1]) arrays++; // race
  of_property_read_u32_index(NULL, "pair", 1, &value);
  if (value) indices++; // race
  memory_read_from_buffer(&copy, sizeof copy, &position, "text", 4);
  if (copy) copies++; // race
}
EXPORT_SYMBOL(configure);
