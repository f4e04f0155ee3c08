// A semaphore of one is a lock.
#include <pthread.h>
#include <semaphore.h>

static sem_t room;
static int total;

static void *add(void *unused) {
  sem_wait(&room);
  total++;
  sem_post(&room);
  return NULL;
}

int main(void) {
  pthread_t thread;
  sem_init(&room, 0, 1);
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
