// The child of a fork runs its own handlers.
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

static int generation;

static void renew(void) { generation++; }

int main(void) {
  pthread_atfork(NULL, NULL, renew);
  if (fork()) assert(generation == 0);
  else assert(generation == 0); // want possible assertion
}
