// A file is missing even if its function is only called through a pointer.
static int ticks;

void start_timer(void);
void on_tick(void) { ticks++; } // race

int main(void) {
  ticks = 1;
  void (*start)(void) = start_timer;
  start();
  return ticks; // race
}
