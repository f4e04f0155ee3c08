// Code that is not given may call the program's functions by name.
#include <assert.h>
#include <stddef.h>

static char heap[1024];
static size_t used;
static int errors;

void *malloc(size_t size) { return heap + (used += size) - size; } // want incomplete
void free(void *block) {}

int yyparse(void);
void yyerror(const char *text) { errors++; }
int twice(int n) { return 2 * n; }
int failed(void) { return errors > 0; }

int main(void) {
  yyparse();
  assert(!failed()); // want unknown
}
