// Runs a program many times under a random scheduler, and prints each outcome once. The program is
// compiled with -finstrument-functions, and its main and pthread calls renamed to those below.
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { most_threads = 8, abandoned = 100 };

static struct thread {
  sem_t turn;
  void *(*start)(void *);
  void *arg;
  int done;
} threads[most_threads];
static int count = 1, current, uninterrupted;

int program_main(void);

// One thread runs at a time, so each run is sequentially consistent and depends only on its seed.
static void hand_over(void) {
  int self = current, done = threads[self].done;
  do
    current = rand() % count;
  while (threads[current].done);
  if (current == self)
    return;
  sem_post(&threads[current].turn);
  if (!done)
    sem_wait(&threads[self].turn);
}

void __cyg_profile_func_enter(void *function, void *caller) {
  if (!uninterrupted && rand() % 12 == 0)
    hand_over();
}

void __cyg_profile_func_exit(void *function, void *caller) {}

static void *run(void *own) {
  struct thread *thread = own;
  sem_wait(&thread->turn);
  thread->start(thread->arg);
  thread->done = 1;
  hand_over();
  return 0;
}

int scheduled_create(pthread_t *handle, const void *attributes, void *(*start)(void *), void *arg) {
  pthread_t real;
  struct thread *thread = &threads[*handle = count++];
  thread->start = start;
  thread->arg = arg;
  return pthread_create(&real, 0, run, thread);
}

int scheduled_join(pthread_t handle, void **result) {
  while (!threads[handle].done)
    hand_over();
  return 0;
}

_Bool __VERIFIER_nondet_bool(void) { return rand() % 2; }
void __VERIFIER_atomic_begin(void) { uninterrupted++; }
void __VERIFIER_atomic_end(void) { uninterrupted--; }

void __VERIFIER_assume(int holds) {
  if (!holds)
    _exit(abandoned);
}

int main(int argc, char **argv) {
  char seen[256] = {[abandoned] = 1};
  for (int seed = 1; seed <= atoi(argv[1]); seed++) {
    int status;
    if (fork() == 0) {
      srand(seed);
      for (int i = 0; i < most_threads; i++)
        sem_init(&threads[i].turn, 0, 0);
      _exit(program_main());
    }
    if (wait(&status) < 0 || !WIFEXITED(status))
      return 1;
    if (!seen[WEXITSTATUS(status)]) {
      seen[WEXITSTATUS(status)] = 1;
      printf("%d\n", WEXITSTATUS(status));
    }
  }
  return 0;
}
