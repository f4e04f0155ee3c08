// These calls write more than the first byte that they are given.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <net/if.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static char name[16], address[16], list[64], page[4096];
static int count;

static void *work(void *unused) {
  struct ifconf request = {sizeof list, {list}};
  ioctl(0, 1, name);
  inet_pton(AF_INET6, "::1", address);
  ioctl(0, SIOCGIFCONF, &request);
  syscall(SYS_read, 0, (long)&count, sizeof count);
  madvise(page, sizeof page, MADV_DONTNEED);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
  return name[5] + address[5] + list[5] + count + page[5];
}
