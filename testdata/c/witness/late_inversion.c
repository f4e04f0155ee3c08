#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

// The second order is used only once the first is done with.
static pthread_mutex_t left, right;
static atomic_int stage;

static void *forwards(void *arg) {
  pthread_mutex_lock(&left);
  pthread_mutex_lock(&right);
  pthread_mutex_unlock(&right);
  pthread_mutex_unlock(&left);
  stage += 3;
  return arg;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, forwards, 0);
  if (stage * stage == 9) {
    pthread_mutex_lock(&right);
    pthread_mutex_lock(&left);
    pthread_mutex_unlock(&left);
    pthread_mutex_unlock(&right);
  }
}
