// A local_t is atomic on one processor only.
// flags: -kernel
#include "include/kernel.h"

typedef struct { long counter; } local_t;
void local_inc(local_t *value);
static local_t calls;

void note(void) {
  local_inc(&calls); // race
}
EXPORT_SYMBOL(note);
