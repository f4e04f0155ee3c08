/* What the fixtures use. It has no directives and no line comments, so that a test can paste it into one line. */
typedef unsigned long pthread_t;
typedef struct { long opaque[5]; } pthread_mutex_t;
typedef struct { long opaque[7]; } pthread_rwlock_t;
int pthread_create(pthread_t *, void *, void *(*)(void *), void *);
int pthread_join(pthread_t, void **);
int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_unlock(pthread_mutex_t *);
int pthread_rwlock_rdlock(pthread_rwlock_t *);
int pthread_rwlock_wrlock(pthread_rwlock_t *);
int pthread_rwlock_unlock(pthread_rwlock_t *);
void *calloc(unsigned long, unsigned long);
void *memset(void *, int, unsigned long);
void assert(int);
int __VERIFIER_nondet_int(void);
long __VERIFIER_nondet_long(void);
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
static int any(void) { return __VERIFIER_nondet_int(); }
