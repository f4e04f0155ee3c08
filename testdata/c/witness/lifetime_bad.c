// Each primitive is initialised, destroyed, overwritten or freed while another thread may use it.
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t mutex;
static pthread_rwlock_t rwlock;
static pthread_spinlock_t spin;
static pthread_barrier_t barrier;
static sem_t semaphore;

static void *use(void *condition) {
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
  pthread_rwlock_rdlock(&rwlock);
  pthread_rwlock_unlock(&rwlock);
  pthread_spin_lock(&spin);
  pthread_spin_unlock(&spin);
  sem_post(&semaphore);
  pthread_cond_signal(condition);
  pthread_barrier_wait(&barrier);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_cond_t *condition = calloc(1, sizeof *condition);
  pthread_spin_init(&spin, 0);
  sem_init(&semaphore, 0, 0);
  pthread_barrier_init(&barrier, NULL, 1);
  pthread_create(&thread, NULL, use, condition);
  pthread_mutex_init(&mutex, NULL); // want confirmed race
  memset(&rwlock, 0, sizeof rwlock); // want confirmed race
  pthread_spin_destroy(&spin); // want confirmed race
  sem_destroy(&semaphore); // want confirmed race
  free(condition); // want confirmed race
  pthread_barrier_destroy(&barrier); // want confirmed race
  pthread_join(thread, NULL);
}
