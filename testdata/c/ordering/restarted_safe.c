// With SA_RESTART, sem_wait goes on after a signal.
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
  sigemptyset(&action.sa_mask);
  action.sa_flags = SA_RESTART;
  sigaction(SIGUSR1, &action, NULL);
  sem_init(&ready, 0, 0);
  pthread_create(&thread, NULL, produce, NULL);
  sem_wait(&ready);
  return data;
}
