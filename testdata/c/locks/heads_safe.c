// A pointer to one of many heads does not lead to what follows their array.
#include <pthread.h>

struct link { struct link *next; int hits; };
static struct { struct link heads[40]; long size, limit; } table;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct link *latest;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  latest->hits++;
  pthread_mutex_unlock(&mutex);
  return (void *)table.limit;
}

static void choose(struct link *head) {
  pthread_mutex_lock(&mutex);
  latest = head;
  pthread_mutex_unlock(&mutex);
}

int main(void) {
  for (pthread_t thread;;) {
    choose(&table.heads[0]), choose(&table.heads[1]), choose(&table.heads[2]);
    choose(&table.heads[3]), choose(&table.heads[4]), choose(&table.heads[5]);
    pthread_create(&thread, NULL, work, NULL);
  }
}
