// Which of the library's buffers are shared between threads, and which bytes a call surely touches.
#include <arpa/inet.h>
#include <pthread.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static char appended[8] = "a", extended[8] = "a", searched[8] = "a";
static struct timespec left;

static void *work(void *unused) {
  time_t now = 0;
  inet_ntoa((struct in_addr){1});
  rand(); // want possible race
  getpwuid(0); // want possible race
  gmtime(&now); // want confirmed race
  nanosleep(&(struct timespec){0, 1}, &left); // want possible race
  return NULL;
}

static void *edit(void *unused) {
  strcat(appended, "b"); // want likely race
  strcat(extended, "b"); // want confirmed race
  memchr(searched, 'a', sizeof searched);
  return NULL;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], NULL, work, NULL);
  pthread_create(&threads[1], NULL, edit, NULL);
  work(NULL);
  searched[5] = 1; // want possible race
  return appended[0] + extended[1];
}
