// A handler has a thread of its own, so it cannot use the one that it interrupts.
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>

static sigjmp_buf timed_out;
static _Thread_local int signals;

static void give_up(void) { siglongjmp(timed_out, 1); }

static void on_alarm(int number) { give_up(); } // want incomplete

static void on_user(int number) { signals++; } // want incomplete

static void on_interrupt(int number) { _exit(1); }

int main(void) {
  struct sigaction action = {.sa_handler = on_user};
  sigaction(SIGUSR1, &action, NULL);
  signal(SIGINT, on_interrupt);
  signal(SIGALRM, on_alarm);
  if (!sigsetjmp(timed_out, 1)) pause();
}
