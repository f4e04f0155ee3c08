// A longer last array does not reach the members before it.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

static struct message { int length; char text[4]; } *message;

static void *work(void *unused) {
  for (int i = 0; i < 12; i++)
    message->text[i] = 1;
  return unused;
}

int main(void) {
  pthread_t thread;
  message = malloc(sizeof *message + 8);
  pthread_create(&thread, NULL, work, NULL);
  message->length = 2;
  pthread_join(thread, NULL);
}
