// A client's thread keeps its own variables from one call to the next.
static _Thread_local int started;
static _Atomic int finished;

void start(void) { started = 1; }

void finish(void) {
  if (started) finished++;
}
