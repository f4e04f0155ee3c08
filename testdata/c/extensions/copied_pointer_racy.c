// A pointer is still one after it has been a double, or text.
#include <pthread.h>
#include <stdio.h>

static int copied, printed;
union word { double number; int *pointer; };

static void *work(void *arg) {
  copied = 1; // race
  printed = 1; // race
  return arg;
}

static void copy(union word *to, const union word *from) { to->number = from->number; }

int main(void) {
  pthread_t worker;
  union word from = {.pointer = &copied}, to;
  char text[32];
  void *scanned;
  copy(&to, &from);
  snprintf(text, sizeof text, "%p", (void *)&printed);
  if (sscanf(text, "%p", &scanned) != 1) return 1;
  pthread_create(&worker, NULL, work, NULL);
  int sum = *to.pointer; // race
  return sum + *(int *)scanned; // race
}
