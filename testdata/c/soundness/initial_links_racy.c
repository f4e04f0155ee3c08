// An initialiser may link one slot to another.
#include <pthread.h>

struct link { struct link *next; int uses; } heads[2] = {{&heads[1]}, {&heads[1]}};

void *worker(void *arg) { heads[0].next->uses++; return 0; } // race

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  heads[1].next->uses++; // race
}
