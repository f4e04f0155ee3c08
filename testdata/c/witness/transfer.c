#include <assert.h>
#include <pthread.h>

struct account {
  pthread_mutex_t lock;
  int balance;
};

static struct account savings, current;

static void transfer(struct account *from, struct account *to) {
  pthread_mutex_lock(&from->lock);
  pthread_mutex_lock(&to->lock); // want confirmed deadlock
  from->balance--;
  to->balance++;
  pthread_mutex_unlock(&to->lock);
  pthread_mutex_unlock(&from->lock);
}

static void *save(void *arg) {
  transfer(&current, &savings);
  return arg;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, save, 0);
  transfer(&savings, &current);
  pthread_join(other, 0);
}
