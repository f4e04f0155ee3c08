// An object escapes with its holder, though another path has shared the holder before.
#include <pthread.h>
#include <stdlib.h>

struct box { int *content; } *published;
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  if (published && published->content)
    *published->content = 1; // race
  pthread_mutex_unlock(&m);
  return 0;
}

int main(int argc, char **argv) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  struct box *box = calloc(1, sizeof *box);
  int *content = malloc(sizeof *content);
  pthread_mutex_lock(&m);
  if (argc > 1)
    published = box;
  else
    box->content = content;
  published = box;
  pthread_mutex_unlock(&m);
  *content = 2; // race
}
