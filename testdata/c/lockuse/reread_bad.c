// The writer of an rwlock cannot also take it for reading.
#include <pthread.h>

static pthread_rwlock_t table;

int main(void) {
  pthread_rwlock_wrlock(&table);
  pthread_rwlock_rdlock(&table); // want confirmed relock
  pthread_rwlock_unlock(&table);
  pthread_rwlock_unlock(&table);
}
