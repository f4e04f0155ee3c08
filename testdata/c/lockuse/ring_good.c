#include <pthread.h>
#include <stddef.h>

static pthread_mutex_t forks[4];

static void eat(int first, int second) {
  pthread_mutex_lock(&forks[first]);
  pthread_mutex_lock(&forks[second]);
  pthread_mutex_unlock(&forks[second]);
  pthread_mutex_unlock(&forks[first]);
}

static void *north(void *arg) { eat(0, 1); return arg; }
static void *east(void *arg) { eat(1, 2); return arg; }
static void *south(void *arg) { eat(2, 3); return arg; }
static void *west(void *arg) { eat(0, 3); return arg; }

int main(void) {
  pthread_t diner;
  pthread_create(&diner, NULL, north, NULL);
  pthread_create(&diner, NULL, east, NULL);
  pthread_create(&diner, NULL, south, NULL);
  pthread_create(&diner, NULL, west, NULL);
  pthread_exit(NULL);
}
