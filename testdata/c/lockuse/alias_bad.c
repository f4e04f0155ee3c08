#include <pthread.h>
#include <stddef.h>

static pthread_mutex_t buckets[8];

int main(int argc, char **argv) {
  pthread_mutex_t *from = &buckets[argc % 8], *to = &buckets[argv[0][0] & 7];
  pthread_mutex_lock(from);
  pthread_mutex_lock(to); // want possible relock
  pthread_mutex_unlock(to);
  pthread_mutex_unlock(from);
}
