// A wait that a signal ends is tried again.
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

static sem_t ready;
static int data;

static void ignore(int number) {}

static void *produce(void *unused) {
  data = 1;
  sem_post(&ready);
  return NULL;
}

int main(void) {
  pthread_t thread;
  struct sigaction action = {.sa_handler = ignore};
  sigaction(SIGUSR1, &action, NULL);
  sem_init(&ready, 0, 0);
  pthread_create(&thread, NULL, produce, NULL);
  int status;
  do {
    status = sem_wait(&ready);
  } while (status == -1 && errno == EINTR);
  return data;
}
