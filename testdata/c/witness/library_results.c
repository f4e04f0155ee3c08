// No witness takes a result that the function cannot give.
#include <assert.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

int main(void) {
  char bytes[8] = "c";
  int number = 0;
  switch (random()) {
  case 0: assert(recv(0, bytes, sizeof bytes, 0) <= 8); break;
  case 1: assert(arc4random_uniform(6) < 6); break;
  case 2: assert(putchar('a') != 'b'); break;
  case 3: assert(usleep(1) == 0); break; // want possible assertion
  case 4: assert(!getenv("HOME") == !getenv("HOME")); break; // want possible assertion
  case 5: assert(sysconf(_SC_NPROCESSORS_ONLN) > 0); break; // want possible assertion
  case 6: assert(poll(&(struct pollfd){0, POLLIN}, 1, -1) <= 1); break; // want possible assertion
  case 7: assert(scanf("%d", &number) == 1 || number == 0); break;
  case 8: assert(fileno(stdout) == 1); break; // want possible assertion
  case 9: assert(strcmp(bytes, "a") != 1); break; // want possible assertion
  case 10: number = socket(AF_INET, SOCK_STREAM, 0); assert(number < 0 || number != dup(0)); break; // want possible assertion
  case 11: number = time(NULL) % 1000; assert(number >= 0); break; // want possible assertion
  case 12: assert(scanf("%d", &number) != 1 || number != 5); break; // want confirmed assertion
  }
}
