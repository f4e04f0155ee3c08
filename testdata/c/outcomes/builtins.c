// Builtins convert their arguments, and give what GCC gives.
#include <assert.h>
#include <stdatomic.h>

enum left { LEFT };
enum right { RIGHT };

static struct { char name[10]; short count; } record;

static int swap(_Atomic int *place, int expected, _Bool weak) {
  return __atomic_compare_exchange_n(place, &expected, 1, weak, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

int main(void) {
  int one = 1, calls = 0;
  assert(__builtin_clzll(one) == 63); // want proved
  assert(__builtin_popcountl(-one) == 8 * sizeof(long)); // want proved
  assert(__builtin_popcount(-1LL) == 32); // want proved
  assert(__builtin_bswap64(-one) == -1ULL); // want proved
  assert(__builtin_object_size(record.name + 1, 0) == 11); // want proved
  assert(__builtin_object_size(&record.name[1], 1) == 9); // want proved
  assert(__builtin_constant_p("text")); // want proved
  assert(!__builtin_types_compatible_p(enum left, enum right)); // want proved
  assert(sizeof __builtin_fabsl(one) == sizeof(long double)); // want proved
  (void)__builtin_expect(one, calls++);
  assert(calls == 1); // want proved

  _Atomic double zero = 0.0;
  double negative = -0.0;
  assert(!atomic_compare_exchange_strong(&zero, &negative, 1)); // want proved
  _Atomic int flag = 0;
  assert(swap(&flag, 0, 0)); // want proved
}
