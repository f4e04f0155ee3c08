// Each length reaches one element too far.
#include <poll.h>
#include <pthread.h>
#include <string.h>

static struct pollfd watched[4];
static char line[16];

static void *edit(void *unused) {
  watched[2].fd = 1; // race
  line[4] = '/'; // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, edit, NULL);
  poll(watched, 3, 0); // race
  return strncmp(line, "POST /", 5); // race
}
