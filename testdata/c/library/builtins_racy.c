// A plain access races with an atomic one.
#include <pthread.h>

static int total;

static void *add(void *unused) {
  int one = 1;
  __sync_fetch_and_add(&total, 1); // race
  __asm__ volatile("lock; xaddl %0, %1" : "+r"(one), "+m"(total)); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  return total; // race
}
