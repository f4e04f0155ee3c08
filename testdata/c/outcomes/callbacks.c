// What a callback does through a pointer counts too.
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>

static sigjmp_buf top;
static pthread_once_t first = PTHREAD_ONCE_INIT, second = PTHREAD_ONCE_INIT;
static int ready;

static void give_up(long reason, long detail) { siglongjmp(top, 1); }

static void (*on_failure)(long, long) = give_up;

static void on_alarm(int number) { on_failure(number, 0); } // want incomplete

static void abandon(void) { pthread_exit(NULL); } // want incomplete

static void prepare(void) { ready = 1; }

int main(void) {
  signal(SIGALRM, on_alarm);
  if (sigsetjmp(top, 1)) return 1;
  pthread_once(&first, prepare);
  pthread_once(&second, abandon);
}
