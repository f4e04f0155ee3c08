// Each thread reads what the other writes afterwards. A dependency stops that on a processor,
// unless on RMO it goes through memory. No model makes up a value that only justifies itself.
// as it stands: rmo power arm64 go
// -DVALUE=1+(seen^seen): go
// -DVALUE=(kept[self]=1+(seen^seen),kept[self]): rmo go
// -DVALUE=seen:
// -DVALUE=(kept[self]=seen,kept[self]):
#include "orders.h"

#ifndef VALUE
#define VALUE 1
#endif

static int cells[2], kept[2], results[2];

static void *work(void *arg) {
	int self = (long)arg, seen = cells[self];
	cells[1 - self] = VALUE;
	results[self] = seen;
	return arg;
}

int main(void) {
	run_all(work);
	assert(!(results[0] == 1 && results[1] == 1));
}
