// The lock of one account is held while another is changed.
#include <pthread.h>

int __VERIFIER_nondet_int(void);

static struct account {
  pthread_mutex_t lock;
  int balance;
} savings, current;

static struct account *pick(void) { return __VERIFIER_nondet_int() ? &savings : &current; }

static void *deposit(void *unused) {
  struct account *account = pick();
  pthread_mutex_lock(&account->lock);
  pick()->balance++; // race
  pthread_mutex_unlock(&account->lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, deposit, NULL);
  deposit(NULL);
}
