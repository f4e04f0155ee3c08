// A join of a detached thread fails at once. That of another thread still waits.
#include <pthread.h>

static int by_call, by_attribute, by_itself, joinable;

static void *set(void *flag) {
  *(int *)flag = 1;
  return NULL;
}

static void *leave(void *unused) {
  pthread_detach(pthread_self());
  return (void *)(long)by_itself;
}

static void *get(void *flag) { return (void *)(long)*(int *)flag; }

int main(void) {
  pthread_t first, second, third, fourth;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_create(&first, NULL, get, &by_call);
  pthread_create(&second, &attributes, get, &by_attribute);
  pthread_create(&third, NULL, leave, NULL);
  pthread_create(&fourth, NULL, set, &joinable);
  pthread_detach(first);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  pthread_join(third, NULL);
  pthread_join(fourth, NULL);
  by_call = 1; // want possible race
  by_attribute = 1; // want possible race
  by_itself = 1; // want possible race
  return joinable;
}
