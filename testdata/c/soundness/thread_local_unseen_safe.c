// Unseen code may change a thread-local variable that it can name.
#include <pthread.h>

static int x;
static __thread int status;
void unseen(void);

static void *worker(void *arg) { x = 1; return 0; }

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  status = 0;
  unseen();
  if (status)
    x = 2;
}
