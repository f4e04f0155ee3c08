// The next readdir overwrites the entry that the last one returned.
#include <dirent.h>
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void *work(void *directory) {
  pthread_mutex_lock(&mutex);
  struct dirent *entry = readdir(directory); // race
  pthread_mutex_unlock(&mutex);
  long first = entry ? entry->d_name[0] : 0; // race
  return (void *)first;
}

int main(void) {
  pthread_t thread;
  DIR *directory = opendir(".");
  pthread_create(&thread, NULL, work, directory);
  work(directory);
}
