// A recursive callee may publish one of many private objects through another.
#include <pthread.h>

struct node { int n; struct node *next; } *published;
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  for (struct node *at = published; at; at = at->next)
    at->n = 1; // race
  pthread_mutex_unlock(&m);
  return 0;
}

void publish(struct node *first, struct node *last, int n) {
  if (n > 0) {
    publish(first, last, n - 1);
    return;
  }
  pthread_mutex_lock(&m);
  published = first;
  pthread_mutex_unlock(&m);
  last->n = 2; // race
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  struct node a = {0}, b = {0, &a}, c = {0, &b}, d = {0, &c}, e = {0, &d};
  struct node f = {0, &e}, g = {0, &f}, h = {0, &g}, i = {0, &h}, j = {0, &i};
  publish(&j, &a, 3);
  pthread_join(t, 0);
}
