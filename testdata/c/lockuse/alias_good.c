#include <pthread.h>
#include <stddef.h>

static struct { pthread_mutex_t head, tail; } queues[8];

int main(int argc, char **argv) {
  int i = argv[argc - 1][0] & 7;
  pthread_mutex_lock(&queues[i].head);
  pthread_mutex_lock(&queues[i].tail);
  pthread_mutex_unlock(&queues[i].tail);
  pthread_mutex_unlock(&queues[i].head);
}
