// A recursive callee may release its caller's lock through a pointer to either of two.
#include <pthread.h>
#include <stdlib.h>

struct account { pthread_mutex_t m; int n; } accounts[4];
pthread_mutex_t *held;

void release(int n) {
  if (n > 0) { release(n - 1); return; }
  pthread_mutex_t *own = &accounts[2 + rand() % 2].m;
  pthread_mutex_lock(own);
  pthread_mutex_unlock(held);
}

void *teller(void *arg) {
  struct account *p = arg;
  pthread_mutex_lock(&p->m);
  p->n++; // race
  pthread_mutex_unlock(&p->m);
  return 0;
}

int main(void) {
  struct account *p = &accounts[rand() % 2 + 2 * (rand() % 2)];
  pthread_t t;
  pthread_create(&t, 0, teller, p);
  held = &p->m;
  pthread_mutex_lock(&p->m);
  release(3);
  p->n++; // race
}
