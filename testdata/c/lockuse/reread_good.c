// A reader of an rwlock may take it for reading again.
#include <pthread.h>

static pthread_rwlock_t table;

int main(void) {
  pthread_rwlock_rdlock(&table);
  pthread_rwlock_rdlock(&table);
  pthread_rwlock_unlock(&table);
  pthread_rwlock_unlock(&table);
}
