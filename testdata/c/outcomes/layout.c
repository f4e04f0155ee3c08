// Attributes and pragmas move members as they do under GCC.
#include <assert.h>

#pragma pack(push, outer, 2)
#pragma pack(push, 1)
#pragma pack(pop, outer)
struct restored { char tag; int value; };
struct both { char tag; __attribute__((aligned(8))) char first, second; };
struct whole { char tag; _Atomic struct { int low, high; } pair; };

int main(void) {
  int length = 2, row = 0, table[3][length];
  assert(sizeof(struct restored) == 8); // want proved
  assert(sizeof(struct both) == 24); // want proved
  assert(sizeof(struct whole) == 16); // want proved
  assert(sizeof(int __attribute__((vector_size(16)))) == 16); // want proved
  (void)sizeof table[row++];
  assert(row == 1); // want proved
}
