// A library call may set a counter of tickets back.
#include <pthread.h>
#include <string.h>

struct queue { int next; } queue, other;
struct holder { struct queue *queue; } holder = {&other};
int results[1000];
pthread_mutex_t m;

void clear(int n) { if (n > 0) clear(n - 1); else memset(holder.queue, 0, sizeof queue); }

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int mine = queue.next++;
  clear(2);
  pthread_mutex_unlock(&m);
  results[mine] = 1;
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_create(&t, 0, worker, 0);
}
