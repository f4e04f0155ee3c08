#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

// Only the values of the turn keep the threads apart, so the proof takes every execution.
static atomic_int turn;
static int product = 1;

static void *play(void *arg) {
  int own = arg != 0;
  for (int round = own; round < 6; round += 2) {
    while (turn != round)
      ;
    product *= round + 1;
    turn = round + 1;
  }
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, play, &other);
  play(0);
  pthread_join(other, 0);
  assert(product == 720);
}
