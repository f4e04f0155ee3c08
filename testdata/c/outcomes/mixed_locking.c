// The prefix lock covers one instruction.
static int hits, total;

int main(void) {
  __asm__ volatile("lock; incl %0; incl %1" : "+m"(hits), "+m"(total)); // want incomplete
  __asm__ volatile("lock incl %[a]\n incl %[b]" : [a] "+m"(hits), [b] "+m"(total)); // want incomplete
  __asm__ volatile("lock; incl %0; lock; incl %1" : "+m"(hits), "+m"(total));
  char zero;
  __asm__ volatile("lock; decl %0; sete %1" : "+m"(hits), "=q"(zero));
}
