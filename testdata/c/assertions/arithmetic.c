// Relations between the variables of one thread.
#include "fixture.h"

static void counts(int n) {
	int i = 0, twice = 0;
	if (n < 0 || n > 100000) return;
	for (; i < n; i++) twice += 2;
	assert(i == n); // holds
	assert(twice == 2 * n); // holds
	assert(twice > n); // fails
}

static void wraps(unsigned x, unsigned limit) {
	if (x < limit) assert(x + 1 > x); // holds
	assert(x + 1 > x); // fails
}

static void wrapsWide(unsigned long x, unsigned long limit) {
	if (x < limit) assert(x + 1 <= limit); // holds
	assert(x + 1 > x); // fails
}

static void truncates(int x) {
	if (x >= 0 && x < 128) assert((signed char)x == x); // holds
	if (x >= 0 && x < 129) assert((signed char)x == x); // fails
}

static void remainders(int x, int size) {
	if (x >= 0 && size > 0) assert(x % size < size); // holds
	if (size > 0) assert(x % size >= 0); // fails
}

static void swaps(int n) {
	int a = n, b = 0;
	while (any()) {
		int old = a;
		a = b, b = old;
	}
	assert(a + b == n); // holds
	assert(a == n); // fails
}

static int larger(int a, int b) { return a > b ? a : b; }

static void calls(int a, int b) {
	assert(larger(a, b) >= b); // holds
	assert(larger(a, b) > b); // fails
}

static void recurses(int low, int high, int gap) {
	assert(low < high); // holds
	assert(high - low == gap); // fails
	if (any()) recurses(low + 1, high + 2, gap);
}

int main(void) {
	counts(any());
	wraps(any(), any());
	wrapsWide(__VERIFIER_nondet_long(), __VERIFIER_nondet_long());
	truncates(any());
	remainders(any(), any());
	swaps(any());
	calls(any(), any());
	recurses(0, 1, 1);
}
