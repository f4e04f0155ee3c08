// A semaphore of two lets both threads in.
#include <pthread.h>
#include <semaphore.h>

static sem_t room;
static int total;

static void *add(void *unused) {
  sem_wait(&room);
  total++; // race
  sem_post(&room);
  return NULL;
}

int main(void) {
  pthread_t thread;
  sem_init(&room, 0, 2);
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
