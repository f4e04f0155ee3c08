// Corners of the language mean what they do under GCC. Where compilers differ, nothing is concluded.
#include <assert.h>

enum mixed { LOW = -1, HIGH = 0x80000000u };
static struct { char name[8]; } renamed = {.name = "longer", .name = "x"};
static int padded __attribute__((aligned(64)));
static _Alignas(32) char buffer[4];
static struct __attribute__((packed)) { char tag; int value; } tight;

int main(void) {
  assert(HIGH > LOW && sizeof HIGH == 8); // want proved
  assert(renamed.name[2] == 0); // want proved
  assert(__alignof__(padded) == 64 && __alignof__(buffer) == 32 && __alignof__(tight.value) == 1); // want proved
  assert(sizeof __builtin_conj(1) == 16 && sizeof __builtin_j0(1) == 8 && sizeof *__builtin_gettext("") == 1); // want proved

  int length = 2, row = 0, table[3][length];
  __typeof__(table[row++]) copy;
  assert(row == 1); // want proved

  unsigned count = 33;
  assert(1u << (count - 32) == 2); // want proved
  assert(1u << count != 0); // want unknown
  assert(8u >> count == 0); // want unknown

  struct { unsigned long long wide : 40, word : 32; } bits = {5, 0xffffffff};
  assert(bits.word + 1 == 0); // want proved
  assert(bits.wide + 1 == 6); // want proved
  bits.wide = 0xffffffffff;
  assert(bits.wide + 1 != 0); // want unknown
}
