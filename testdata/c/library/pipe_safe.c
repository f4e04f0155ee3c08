// A pointer that goes through a pipe as bytes still leads to its object.
#include <pthread.h>
#include <unistd.h>

static int ends[2], job;

static void send_all(const void *bytes, size_t size) { write(ends[1], bytes, size); }

static void *work(void *unused) {
  int *received;
  read(ends[0], &received, sizeof received);
  return (void *)(long)*received;
}

int main(void) {
  pthread_t thread;
  int *sent = &job;
  pipe(ends);
  pthread_create(&thread, NULL, work, NULL);
  send_all(&sent, sizeof sent);
  pthread_join(thread, NULL);
  job = 1;
}
