// A signal can end sem_wait before the post.
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

static sem_t ready;
static int data;

static void ignore(int number) {}

static void *produce(void *unused) {
  data = 1; // race
  sem_post(&ready);
  return NULL;
}

int main(void) {
  pthread_t thread;
  struct sigaction action = {.sa_handler = ignore};
  sigaction(SIGUSR1, &action, NULL);
  sem_init(&ready, 0, 0);
  pthread_create(&thread, NULL, produce, NULL);
  sem_wait(&ready);
  return data; // race
}
