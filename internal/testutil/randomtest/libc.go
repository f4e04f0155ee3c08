package randomtest

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"strings"

	"golang.org/x/tools/txtar"
)

//go:embed libc.txtar
var libcParts []byte

// A libcProgram has two threads, each of which passes a pointer through the C library along some routes. Once both
// have, each makes one access through its pointer. So only the two accesses can race.
type libcProgram struct {
	units      [2]string // main and its thread; the routes and the accesses
	isRaceFree bool      // by construction
	// hidesOrder means that ThreadSanitizer does not know what keeps the accesses apart.
	hidesOrder bool
}

const libcMain = `char *@route_0(char *), *@route_1(char *);
void @access_0(char *), @access_1(char *);
static pthread_mutex_t @mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t @routed, @turn;
static sigset_t @signals;
static pthread_t @first;
static int @ends[2];
static void *@second(void *given) {
	char *p = @route_1(given);
	assert(p == given);
	sem_post(&@routed);
	%[4]s
	@access_1(p);
	%[5]s
	return 0;
}
int @main(void) {
	%[1]s
	strcpy(a->text, "ab,cd");
	strcpy(b->text, "ab,cd");
	sem_init(&@routed, 0, 0);
	sem_init(&@turn, 0, 0);
	%[3]s
	char *p = @route_0(a->text);
	pthread_t thread;
	pthread_create(&thread, 0, @second, %[2]s->text);
	sem_wait(&@routed);
	%[6]s
	@access_0(p);
	%[7]s
	pthread_join(thread, 0);
	return 0;
}
`

// A libcGrammar has the alternatives of each section of libc.txtar.
type libcGrammar map[string][]string

func newLibcGrammar() libcGrammar {
	g := libcGrammar{}
	for _, section := range txtar.Parse(libcParts).Files {
		g[section.Name] = strings.Split(strings.TrimSpace(string(section.Data)), "\n")
	}
	return g
}

// generate returns the program for a seed. About half have nothing to keep their accesses apart.
func (g libcGrammar) generate(seed int) libcProgram {
	random := rand.New(rand.NewPCG(uint64(seed), 2))
	oneOf := func(list ...string) string { return list[random.IntN(len(list))] }
	pick := func(section string) string { return oneOf(g[section]...) }

	family := oneOf("", "", "", "", "", "primitive ", "time ")
	accesses := [2]string{pick(family + "writes"), pick(family + oneOf("reads", "reads", "writes"))}
	// An order is: the set-up; before and after the thread's access; before and after main's.
	program, order, threadsCell := libcProgram{isRaceFree: true}, "; | ; | ; | ; | ;", "a"
	switch random.IntN(12) {
	case 0:
		threadsCell = "b"
	case 1:
		accesses[0], accesses[1] = pick(family+"reads"), pick(family+"reads")
	case 2, 3, 4:
		order, program.hidesOrder = strings.CutSuffix(pick("orders"), " unseen")
	case 5:
		accesses[0], accesses[1], threadsCell = pick("hidden writes"), pick("hidden writes"), "b"
		fallthrough
	default:
		program.isRaceFree = false
	}
	random.Shuffle(2, func(i, j int) { accesses[i], accesses[j] = accesses[j], accesses[i] })

	mostRoutes := 2
	if program.isRaceFree && random.IntN(3) > 0 {
		mostRoutes = 0 // the explorer cannot follow most of them, and it is to get as far as the accesses
	}
	var library strings.Builder
	for side, access := range accesses {
		routed := "p"
		for step := range random.IntN(mostRoutes + 1) {
			fmt.Fprintf(&library, "static char *@step_%d_%d(char *p) { %s }\n", side, step, pick("routes"))
			routed = fmt.Sprintf("@step_%d_%d(%s)", side, step, routed)
		}
		fmt.Fprintf(&library, "char *@route_%d(char *p) { return %s; }\nvoid @access_%[1]d(char *p) { %[3]s }\n", side, routed, access)
	}
	around := strings.Split(order, " | ")
	program.units = [2]string{
		fmt.Sprintf(libcMain, pick("homes"), threadsCell, around[0], around[1], around[2], around[3], around[4]),
		strings.Join(g["helpers"], "\n") + "\n" + library.String(),
	}
	return program
}
