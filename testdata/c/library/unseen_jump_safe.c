// Unseen code that is given a jmp_buf may jump to it.
#include <pthread.h>
#include <setjmp.h>

void decode(jmp_buf *on_error);

static _Atomic int errors;

static void *work(void *unused) {
  jmp_buf on_error;
  if (setjmp(on_error)) {
    errors++;
    return NULL;
  }
  decode(&on_error);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  work(NULL);
}
