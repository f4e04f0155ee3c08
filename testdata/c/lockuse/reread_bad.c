// The writer of an rwlock cannot also take it for reading.
#include <pthread.h>

static pthread_rwlock_t table;

int main(void) {
  pthread_rwlock_wrlock(&table);
  pthread_rwlock_rdlock(&table); // want likely relock
  pthread_rwlock_unlock(&table);
  pthread_rwlock_unlock(&table);
}
