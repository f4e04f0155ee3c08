// The player uses its position only once it is told to play, and its volume at once.
#include <pthread.h>

int next(void);

static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
enum { STOPPED, PLAYING } state;
static int position, volume;

static void *play(void *arg) {
	while (next()) {
		pthread_mutex_lock(&mu);
		volume++; // likely
		if (state == PLAYING) // likely
			position++;
		pthread_mutex_unlock(&mu);
	}
	return arg;
}

static void *control(void *arg) {
	pthread_mutex_lock(&mu);
	state = PLAYING;
	pthread_mutex_unlock(&mu);
	return arg;
}

int main(void) {
	pthread_t t;
	pthread_create(&t, NULL, play, NULL);
	position = 1;
	volume = 1; // likely
	state = STOPPED; // likely
	pthread_create(&t, NULL, control, NULL);
}
