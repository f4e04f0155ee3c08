int x, y;

void *left(void *arg) {
	x = 1;
	return y ? arg : 0; /* </script><img src=x onerror="document.title='run'"> */
}

void *right(void *arg) {
	y = 1;
	assert(x == 1 || stats->名前 < 2);
}
