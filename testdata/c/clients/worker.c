// The constructor hands its object out through a parameter, and starts a thread.
#include <pthread.h>
#include <stdlib.h>

struct pump {
	pthread_mutex_t mu;
	pthread_cond_t wake;
	pthread_t thread;
	int queued, done, closing;
};

static void *work(void *arg) {
	struct pump *p = arg;
	pthread_mutex_lock(&p->mu);
	while (!p->closing) {
		if (p->queued == 0) {
			pthread_cond_wait(&p->wake, &p->mu);
			continue;
		}
		p->queued--;
		p->done++; // confirmed
	}
	pthread_mutex_unlock(&p->mu);
	return NULL;
}

int pump_open(struct pump **out) {
	struct pump *p = calloc(1, sizeof *p);
	pthread_mutex_init(&p->mu, NULL);
	pthread_cond_init(&p->wake, NULL);
	if (pthread_create(&p->thread, NULL, work, p) != 0) {
		free(p);
		return -1;
	}
	*out = p;
	return 0;
}

void pump_submit(struct pump *p) {
	pthread_mutex_lock(&p->mu);
	p->queued++;
	pthread_cond_signal(&p->wake);
	pthread_mutex_unlock(&p->mu);
}

int pump_done(struct pump *p) {
	return p->done; // confirmed
}

void pump_close(struct pump *p) {
	pthread_mutex_lock(&p->mu);
	p->closing = 1;
	pthread_cond_signal(&p->wake);
	pthread_mutex_unlock(&p->mu);
	pthread_join(p->thread, NULL);
	p->done = 0;
	free(p);
}
