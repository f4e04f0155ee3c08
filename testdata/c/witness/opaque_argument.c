// The explorer does not know where memchr's result points, and so cannot rule out a race through a list of arguments.
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static char text[8] = "ab";

static void say(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}

static void *edit(void *unused) {
  text[1] = 'c'; // want possible race
  return NULL;
}

int main(void) {
  pthread_t thread;
  char *found = memchr(text, 'a', 2);
  pthread_create(&thread, NULL, edit, NULL);
  if (found) say("%s", found);
  pthread_join(thread, NULL);
}
