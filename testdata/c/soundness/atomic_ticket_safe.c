// Tickets are distinct only until the counter is set back.
#include <pthread.h>
#include <stdatomic.h>

atomic_int next;
int results[1000];

void *worker(void *arg) {
  for (int mine; (mine = atomic_fetch_add(&next, 1)) < 1000;)
    results[mine] = 1;
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_create(&t, 0, worker, 0);
}
