// A length counts from whichever element the call is given.
#include <poll.h>
#include <pthread.h>
#include <string.h>

static struct pollfd watched[4];
static char line[16];

static void *edit(void *unused) {
  watched[2].fd = 1; // race
  line[4] = '/'; // race
  line[8] = '/';
  return NULL;
}

int main(int count, char **args) {
  pthread_t thread;
  pthread_create(&thread, NULL, edit, NULL);
  poll(&watched[count & 3], 1, 0); // race
  return strncmp(line + (count & 3), "GE", 2); // race
}
