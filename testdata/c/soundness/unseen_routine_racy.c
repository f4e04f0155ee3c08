// A routine whose file is missing runs beside the thread that starts it.
#include <pthread.h>

void *count(void *total);

int main(void) {
  int total = 0;
  pthread_t thread;
  pthread_create(&thread, NULL, count, &total); // race
  return total; // race
}
