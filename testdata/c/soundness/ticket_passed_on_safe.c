// A ticket that is passed to another thread is no longer one thread's own.
#include <pthread.h>
#include <stdatomic.h>

atomic_int next;
int results[1000];

void *helper(void *arg) { results[(long)arg] = 2; return 0; }

void *worker(void *arg) {
  pthread_t t;
  long mine = atomic_fetch_add(&next, 1);
  results[mine] = 1;
  pthread_create(&t, 0, helper, (void *)mine);
  return 0;
}

int main(int argc, char **argv) {
  for (int i = 0; i < argc; i++) {
    pthread_t t;
    pthread_create(&t, 0, worker, 0);
  }
}
