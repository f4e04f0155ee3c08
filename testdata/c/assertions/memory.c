// Writes that may or may not reach a variable.
#include "fixture.h"

static int left, right, other;
static struct { int first, second; } pair;
void unseen(int *);

static void throughPointers(int n) {
	left = right = n;
	*(any() ? &other : &pair.first) = 0;
	assert(left == right); // holds
	*(any() ? &other : &left) = 0;
	assert(left == right); // fails
}

static void inBulk(int n) {
	pair.first = pair.second = left = n;
	memset(&pair.first, 1, sizeof pair.first);
	assert(pair.second - left == 0); // holds
	memset(&pair, 1, sizeof pair.first + 1);
	assert(pair.second - left == 0); // fails
}

static void inPart(int n) {
	left = right = n;
	*(char *)&left = 0;
	assert(left == right); // fails
}

static void byUnseenCode(int n) {
	int given = n, kept = n, *alias = &kept;
	unseen(&given);
	assert(*alias - n == 0); // holds
	assert(given == n); // fails
}

static void bump(int depth) {
	if (depth > 0) bump(depth - 1);
	else right++;
}

static void byRecursion(int n) {
	left = right = other = n;
	bump(3);
	assert(left - other == 0); // holds
	assert(left == right); // fails
}

static void inArrays(int n) {
	int squares[50];
	if (n < 1 || n > 49) return;
	for (int i = 0; i < n; i++) squares[i] = i + 1;
	for (int i = 0; i < n; i++) assert(squares[i] > i); // holds
	for (int i = 0; i <= n; i++) assert(squares[i] > i); // fails
}

static void inNewBlocks(void) {
	int *older = 0;
	while (any()) {
		int *block = calloc(1, sizeof *block), n = any();
		*block = n;
		assert(*block - n == 0); // holds
		if (older) assert(*older == n); // fails
		older = block;
	}
}

int main(void) {
	switch (any()) {
	case 0: throughPointers(any()); break;
	case 1: inBulk(any()); break;
	case 2: inPart(any()); break;
	case 3: byUnseenCode(any()); break;
	case 4: byRecursion(any()); break;
	case 5: inArrays(any()); break;
	default: inNewBlocks();
	}
}
