// The thread is started once, so it does not run beside itself.
#include <pthread.h>

static int ticks;

static void *tick(void *unused) {
  ticks++;
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  pthread_create(&thread, NULL, tick, NULL);
}
