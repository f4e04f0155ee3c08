// Each header is laid over a field of the one before, and a walk over them has no bound.
#include <semaphore.h>
#include <stdlib.h>

struct header {
  struct header *left, *right;
  char a[8], b[8];
};

sem_t turn;

struct header *nest(struct header *at) {
  struct header *made = malloc(sizeof *made);
  made->left = (struct header *)&made->a;
  made->right = (struct header *)&made->b;
  for (struct header *inner = made; rand(); inner = rand() ? inner->left : inner->right) {
    inner->left = (struct header *)&inner->a;
    inner->right = (struct header *)&inner->b;
    at->left = inner;
    at = (struct header *)&at->left->a;
  }
  return made;
}

struct header first;

int main(void) {
  sem_init(&turn, 0, 1);
  sem_wait(&turn);
  first.right = nest(nest(&first));
  return sem_post(&turn);
}
