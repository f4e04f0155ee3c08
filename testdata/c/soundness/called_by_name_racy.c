// The missing file may keep a thread that calls the program's functions by name.
static int ticks;

void start_timer(void);
void on_tick(void) { ticks++; } // race

int main(void) {
  ticks = 1;
  start_timer();
  return ticks; // race
}
