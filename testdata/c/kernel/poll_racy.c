// The next poll may start once this one has completed.
// flags: -kernel
#include "include/kernel.h"

struct napi_struct { long state; int (*poll)(struct napi_struct *, int); };
void napi_schedule(struct napi_struct *napi);
void napi_complete(struct napi_struct *napi);
static int polls;

static int poll(struct napi_struct *napi, int budget) {
  napi_complete(napi);
  polls++; // race
  return 0;
}
static struct napi_struct napi = {.poll = poll};

void kick(void) { napi_schedule(&napi); }
EXPORT_SYMBOL(kick);
