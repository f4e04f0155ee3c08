// The strings of a struct passwd are in the buffer that getpwnam_r was given.
#include <pthread.h>
#include <pwd.h>

static char strings[256];

static void *initial(void *entry) {
  return (void *)(long)*((struct passwd *)entry)->pw_name;
}

int main(void) {
  pthread_t thread;
  struct passwd entry, *found;
  getpwnam_r("root", &entry, strings, sizeof strings, &found);
  pthread_create(&thread, NULL, initial, &entry);
  pthread_join(thread, NULL);
  strings[0] = 0;
}
