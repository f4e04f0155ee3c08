// Memory that clients hand over may be viewed as any of the structs that are laid over it.
#include <pthread.h>
#include <netinet/in.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void set_port(struct sockaddr *address) {
  pthread_mutex_lock(&lock);
  ((struct sockaddr_in *)address)->sin_port = 80; // race
  pthread_mutex_unlock(&lock);
}

int port(const struct sockaddr_in *address) { return address->sin_port; } // race

struct header { int kind; };
struct ping { int kind, count; };

void reset(struct header *header) {
  pthread_mutex_lock(&lock);
  ((struct ping *)header)->kind = 0; // race
  pthread_mutex_unlock(&lock);
}

int kind(const struct ping *ping) { return ping->kind; } // race
