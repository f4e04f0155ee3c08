// Each wait is for a thread of the program, through another kind of descriptor.
#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

static int event, server, pair[2], polled, accepted, streamed;
static struct sockaddr_in address = {.sin_family = AF_INET};

static void *await_event(void *unused) {
  poll(&(struct pollfd){event, POLLIN}, 1, -1);
  return (void *)(long)polled;
}

static void *await_client(void *unused) {
  accept(server, NULL, NULL);
  return (void *)(long)accepted;
}

static void *await_line(void *unused) {
  fgetc(fdopen(pair[0], "r"));
  return (void *)(long)streamed;
}

int main(void) {
  pthread_t threads[3];
  event = eventfd(0, 0);
  socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
  listen(server = socket(AF_INET, SOCK_STREAM, 0), 1);
  getsockname(server, (void *)&address, &(socklen_t){sizeof address});
  pthread_create(&threads[0], NULL, await_event, NULL);
  pthread_create(&threads[1], NULL, await_client, NULL);
  pthread_create(&threads[2], NULL, await_line, NULL);
  polled = 1; // want possible race
  accepted = 1; // want possible race
  streamed = 1; // want possible race
  eventfd_write(event, 1);
  connect(socket(AF_INET, SOCK_STREAM, 0), (void *)&address, sizeof address);
  write(pair[1], "\n", 1);
}
