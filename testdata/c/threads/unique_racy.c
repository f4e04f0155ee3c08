// The thread is started in a loop, so it runs beside itself.
#include <pthread.h>

static int ticks;

static void *tick(void *unused) {
  ticks++; // race
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  for (int i = 0; i < argc; i++)
    pthread_create(&thread, NULL, tick, NULL);
}
