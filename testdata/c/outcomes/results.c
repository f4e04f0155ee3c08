// What the library may return.
#define _GNU_SOURCE
#include <assert.h>
#include <libgen.h>
#include <libintl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  char text[32] = "file";
  sigset_t set;
  assert(sigemptyset(&set) == 0); // want proved
  assert(sigaddset(&set, SIGINT) == 0); // want unknown
  if (rand()) assert(gettext(text) == text); // want unknown
  if (rand()) assert(dirname(text) == text); // want unknown
  if (rand()) assert(strerror_r(1, text, sizeof text) == text); // want unknown
}
