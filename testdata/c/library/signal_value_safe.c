// The value that is queued with a signal reaches the thread that takes it.
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

static int job;
static sigset_t wanted;

static void *work(void *unused) {
  siginfo_t info;
  sigwaitinfo(&wanted, &info);
  return (void *)(long)*(int *)info.si_value.sival_ptr;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  sigqueue(getpid(), SIGUSR1, (union sigval){.sival_ptr = &job});
  pthread_join(thread, NULL);
  job = 1;
}
