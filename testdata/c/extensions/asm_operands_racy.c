// Assembly may write an input, go before an address, or get one as a number.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

static int total, pair[2], count;

static void *work(void *unused) {
  __asm__ volatile("incl %0" : : "m"(total)); // race
  __asm__ volatile("incl -4(%0)" : : "r"(&pair[1])); // race
  uintptr_t address = (uintptr_t)&count;
  __asm__ volatile("incl (%0)" : : "r"(address)); // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  int sum = total; // race
  sum += pair[0]; // race
  sum += count; // race
  pthread_join(thread, NULL);
}
