// sigwait returns after the signal is sent, pause after a handler has run, and raise runs one itself.
#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static sigset_t wanted;
static int reason;
static atomic_int handled;

static void handle(int number) { handled = 1; }

static void *await(void *unused) {
  int number;
  sigwait(&wanted, &number);
  return (void *)(long)reason;
}

static void *rest(void *unused) {
  pause();
  assert(handled); // want possible assertion
  return NULL;
}

int main(void) {
  pthread_t waiter, sleeper;
  sigaddset(&wanted, SIGUSR1);
  pthread_sigmask(SIG_BLOCK, &wanted, NULL);
  signal(SIGUSR2, handle);
  pthread_create(&waiter, NULL, await, NULL);
  pthread_create(&sleeper, NULL, rest, NULL);
  reason = 1; // want possible race
  pthread_kill(waiter, SIGUSR1);
  raise(SIGUSR2);
  assert(handled); // want possible assertion
}
