// An address that has been text cannot be followed.
#include <stdio.h>
#include <stdlib.h>

static int total;

int main(void) {
  char text[32];
  sprintf(text, "%lu", (unsigned long)&total);
  *(int *)strtoul(text, NULL, 10) = 1; // want incomplete
}
