// The pointer that is registered with epoll comes back with each event.
#include <pthread.h>
#include <stdlib.h>
#include <sys/epoll.h>

struct connection { int descriptor, events; };

static int poller;

static void *serve(void *unused) {
  struct epoll_event events[8];
  int ready = epoll_wait(poller, events, 8, -1);
  for (int i = 0; i < ready; i++) {
    struct connection *connection = events[i].data.ptr;
    connection->events++; // race
  }
  return NULL;
}

int main(void) {
  pthread_t thread;
  struct connection *connection = calloc(1, sizeof *connection);
  struct epoll_event event = {.events = EPOLLIN, .data.ptr = connection};
  poller = epoll_create1(0);
  epoll_ctl(poller, EPOLL_CTL_ADD, 0, &event);
  pthread_create(&thread, NULL, serve, NULL);
  return connection->events; // race
}
