// Work does not interrupt a change of a per-CPU counter.
// flags: -kernel
#include "include/kernel.h"

static int step = 1;
static int calls in_section(".data..percpu");

void note(void) {
  calls += step;
}
EXPORT_SYMBOL(note);

static void run(struct work_struct *work) { note(); }
static struct work_struct item = {.func = run};
static int start(void) { return schedule_work(&item); }
module_init(start);
