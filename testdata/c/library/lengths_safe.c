// Each call stops at its length.
#include <poll.h>
#include <pthread.h>
#include <string.h>

static struct pollfd watched[4];
static char line[16];

static void *edit(void *unused) {
  watched[2].fd = 1;
  line[4] = '/';
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, edit, NULL);
  poll(watched, 2, 0);
  return strncmp(line, "POST /", 4);
}
