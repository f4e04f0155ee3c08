// The value that is queued with a signal reaches its handler.
#include <signal.h>
#include <unistd.h>

static _Atomic int job;

static void handle(int number, siginfo_t *info, void *context) {
  ++*(__typeof__(job) *)info->si_value.sival_ptr;
}

int main(void) {
  struct sigaction action = {.sa_sigaction = handle, .sa_flags = SA_SIGINFO};
  sigaction(SIGUSR1, &action, NULL);
  sigqueue(getpid(), SIGUSR1, (union sigval){.sival_ptr = &job});
  return job;
}
