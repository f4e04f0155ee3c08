// Each header is laid over a field of the one before, and a walk over them has no bound.
#include <semaphore.h>

struct header {
  struct header *next;
  char a[8], b[8], c[8], d[8];
};

struct header first;
sem_t turn;
int rand(void);

void visit(struct header *at) {
  at->next = (struct header *)&at->a;
  switch (rand()) {
  case 0: visit((struct header *)&at->b); break;
  case 1: visit((struct header *)&at->c); break;
  case 2: at->next = (struct header *)&at->d; break;
  case 3: visit(at->next); break;
  }
}

int main(void) {
  sem_init(&turn, 0, 1);
  sem_wait(&turn);
  visit(&first);
  return sem_post(&turn);
}
