// Only this process posts a semaphore that is not shared.
#include <pthread.h>
#include <semaphore.h>
#include <sys/mman.h>

static sem_t own, *ready = &own;
static int data;

static void *produce(void *unused) {
  data = 1;
  sem_post(ready);
  return NULL;
}

int main(void) {
  pthread_t thread;
  sem_t *mapped = mmap(NULL, sizeof *mapped, PROT_READ | PROT_WRITE, MAP_SHARED, 3, 0);
  if (mapped == MAP_FAILED) return 1;
  sem_init(ready, 0, 0);
  pthread_create(&thread, NULL, produce, NULL);
  sem_wait(ready);
  return data;
}
