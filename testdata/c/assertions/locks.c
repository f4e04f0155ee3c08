// Invariants that hold whenever a lock is free.
#include "fixture.h"

static pthread_mutex_t pool, log;
static pthread_rwlock_t range;
static int size, busy, idle, entries, low, high, hasty, hastier, begun, ended;

static void *work(void *arg) {
	while (any()) {
		pthread_mutex_lock(&pool);
		if (idle > 0) idle--, busy++;
		pthread_mutex_unlock(&pool);

		pthread_mutex_lock(&log);
		if (++entries > size) entries = 0;
		pthread_mutex_unlock(&log);

		pthread_rwlock_wrlock(&range);
		low++, high++;
		pthread_rwlock_unlock(&range);

		pthread_rwlock_rdlock(&range);
		hasty++, hastier++;
		pthread_rwlock_unlock(&range);

		__VERIFIER_atomic_begin();
		begun++, ended++;
		__VERIFIER_atomic_end();
	}
	return arg;
}

static void check(void) {
	if (any()) assert(busy + idle == size); // fails
	pthread_mutex_lock(&pool);
	assert(busy + idle == size); // holds
	assert(busy <= size); // holds
	if (any()) assert(busy < size); // fails
	if (any()) assert(entries <= size); // fails
	pthread_mutex_unlock(&pool);

	pthread_mutex_lock(&log);
	assert(entries <= size); // holds
	pthread_mutex_unlock(&log);

	pthread_rwlock_rdlock(&range);
	assert(low == high); // holds
	if (any()) assert(hasty == hastier); // fails
	pthread_rwlock_unlock(&range);

	if (any()) assert(begun == ended); // fails
	__VERIFIER_atomic_begin();
	assert(begun == ended); // holds
	__VERIFIER_atomic_end();
}

int main(void) {
	pthread_t thread;
	if ((idle = size = any()) < 0) return 0;
	while (any()) pthread_create(&thread, 0, work, 0);
	check();
}
