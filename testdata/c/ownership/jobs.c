// A worker has the job that it takes to itself, but not the one that it only looks at.
#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>

struct job { struct job *next; TAILQ_ENTRY(job) link; int *result; };
struct task { void (*run)(void *); void *data; };

static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static struct job *stack, *current;
static TAILQ_HEAD(, job) queue = TAILQ_HEAD_INITIALIZER(queue);
static struct task ring[8];
static unsigned head;

static void finish(void *data) {
	struct job *job = data;
	++*job->result;
	free(job->result);
	free(job);
}

static struct job *pop(void) {
	pthread_mutex_lock(&mu);
	struct job *job = stack;
	stack = job->next;
	pthread_mutex_unlock(&mu);
	return job;
}

static int dequeue(struct job **out) {
	pthread_mutex_lock(&mu);
	struct job *job = TAILQ_FIRST(&queue);
	TAILQ_REMOVE(&queue, job, link);
	pthread_mutex_unlock(&mu);
	*out = job;
	return 1;
}

static void *from_stack(void *unused) {
	struct job *job = pop();
	finish(job);
	return unused;
}

static void *from_queue(void *unused) {
	struct job *job;
	dequeue(&job);
	finish(job);
	return unused;
}

static void *from_ring(void *unused) {
	pthread_mutex_lock(&mu);
	struct task task = ring[head++ % 8];
	pthread_mutex_unlock(&mu);
	task.run(task.data);
	return unused;
}

static void *look(void *unused) {
	pthread_mutex_lock(&mu);
	struct job *seen = current;
	pthread_mutex_unlock(&mu);
	++*seen->result; // likely
	return unused;
}

static struct job *new_job(void) {
	struct job *job = calloc(1, sizeof *job);
	job->result = calloc(1, sizeof *job->result);
	return job;
}

int main(void) {
	current = new_job();
	for (int i = 0; i < 8; i++) {
		struct job *first = new_job(), *second = new_job();
		first->next = stack;
		stack = first;
		TAILQ_INSERT_TAIL(&queue, second, link);
		ring[i] = (struct task){finish, new_job()};
	}
	for (int i = 0; i < 8; i++) {
		pthread_t t;
		pthread_create(&t, NULL, from_stack, NULL);
		pthread_create(&t, NULL, from_queue, NULL);
		pthread_create(&t, NULL, from_ring, NULL);
		pthread_create(&t, NULL, look, NULL);
	}
}
