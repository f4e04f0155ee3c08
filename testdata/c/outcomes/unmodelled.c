// What is neither modelled nor harmless is listed, if the program uses it.
#pragma GCC diagnostic ignored "-Wattributes"

static int count;

static void *choose(void) { return 0; }
void chosen(void) __attribute__((ifunc("choose"))); // want incomplete
void unused(void) __attribute__((unheard_of));
__attribute__((cold, noinline)) static void harmless(void) {}
__attribute__((optimize("wrapv"))) static void wraps(void) {} // want incomplete

static void early(void) {}
static void (*const hook)(void) __attribute__((used, section(".init_array"))) = early; // want incomplete
static void (*const entry)(void) __attribute__((used, section("hooks"))) = early; // want incomplete
extern void (*const __start_hooks[])(void);

int helper(void);
int __wrap_helper(void) { return 0; } // want incomplete

__asm__(".symver memcpy, memcpy@GLIBC_2.2.5");
__asm__("bump: incl count(%rip); ret"); // want incomplete

int main(void) {
  harmless();
  wraps();
  helper();
  __start_hooks[0]();
#pragma omp parallel
  count++;
#pragma unheard_of
  count++; // want incomplete
  __asm__ volatile("incl count(%rip)"); // want incomplete
  __asm__ volatile("syscall"); // want incomplete
  __builtin_apply_args(); // want incomplete
}
