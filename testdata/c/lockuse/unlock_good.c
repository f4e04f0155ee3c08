#include <pthread.h>
#include <stddef.h>

static pthread_rwlock_t state = PTHREAD_RWLOCK_INITIALIZER;

int main(int argc, char **argv) {
  int shared = argc > 1 && argv[1][0] == 'r';
  if (shared)
    pthread_rwlock_rdlock(&state);
  if (shared)
    pthread_rwlock_unlock(&state);
}
