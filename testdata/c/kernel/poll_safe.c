// A poll does not run beside itself until it completes.
// flags: -kernel
#include "include/kernel.h"

struct napi_struct { long state; int (*poll)(struct napi_struct *, int); };
void napi_schedule(struct napi_struct *napi);
void napi_complete(struct napi_struct *napi);
static int polls;

static int poll(struct napi_struct *napi, int budget) {
  polls++;
  napi_complete(napi);
  return 0;
}
static struct napi_struct napi = {.poll = poll};

void kick(void) { napi_schedule(&napi); }
EXPORT_SYMBOL(kick);
