// Runs each program several times, each time in a process of its own, and prints a line for each run:
//
//   PROGRAM RUN ENDING LINE REACHED...
//
// The ending is `clean`; `read`, `write` or `subscript` for the first overrun, which is at LINE; or `undefined`.
#include "outside.h"
#include <limits.h>
#include <sanitizer/asan_interface.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LINES = 2048, DEPTH = 256, STEPS = 100000, CHOICES = 16 };

extern const struct program {
  unsigned long seed;
  int (*main)(int, char **);
} programs[];

static struct {
  const char *ending;
  int line;
  char reached[LINES];
} *run;

static _Noreturn void end(const char *ending) {
  run->ending = ending;
  _exit(0);
}

void at_line(int line) {
  static int steps;
  if (++steps > STEPS) end("undefined");
  run->line = line;
}

void reach(int line) {
  at_line(line);
  run->reached[line % LINES] = 1;
}

// A call leaves the line as it was.
static int callers[DEPTH], depth;
void __cyg_profile_func_enter(void *function, void *site) { callers[depth++ % DEPTH] = run->line; }
void __cyg_profile_func_exit(void *function, void *site) { run->line = callers[--depth % DEPTH]; }

const char *__asan_default_options(void) {
  return "detect_leaks=0:symbolize=0:redzone=256:handle_segv=0:handle_sigfpe=0:malloc_context_size=0:"
         "detect_stack_use_after_return=0:allocator_may_return_null=1";
}

void __asan_on_error(void) {
  const char *what = __asan_get_report_description();
  if (!strstr(what, "buffer-overflow") && !strstr(what, "buffer-underflow")) end("undefined");
  end(__asan_get_report_access_type() ? "write" : "read");
}

void __ubsan_on_report(void) { end("subscript"); }

void *inside(const void *pointer, size_t size, const void *array, size_t room) {
  if ((size_t)pointer - (size_t)array > room - size) end("subscript");
  return (void *)pointer;
}

void *fitting(const void *pointer, size_t room, size_t size, int writes) {
  if (!pointer) end("undefined");
  if (size > room || size > 1 << 20 || __asan_region_is_poisoned((void *)pointer, size)) end(writes ? "write" : "read");
  return (void *)pointer;
}

size_t terminated(const char *text, size_t room) {
  size_t length = 0;
  while (((char *)fitting(text, room, length + 1, 0))[length]) length++;
  return length;
}

int print_within(char *to, size_t room, const char *format, ...) {
  char text[1024];
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(fitting(to, room, length + 1, 1), text, length + 1);
  return length;
}

static unsigned long state;
static unsigned span, bias[CHOICES];

static unsigned below(unsigned count) {
  state = state * 6364136223846793005 + 1442695040888963407;
  return (state >> 33) % count;
}

int rand(void) {
  int bits = below(span);
  for (int i = 0; i < CHOICES; i++) bits |= (below(16) < bias[i]) << (8 + i);
  return bits;
}

int input(void) {
  static const int far[] = {INT_MIN, INT_MAX, -1000, -128, 127, 255, 256, 257, 999, 1000, 1023, 65536, 1234567890};
  return span > 16 && !below(8) ? far[below(sizeof far / sizeof *far)] : (int)below(span) - 2;
}

const char *word(void) {
  unsigned length = below(span);
  char *text = calloc(length + 1, 1);
  while (length--) text[length] = "aab-: xyz"[below(9)];
  return text;
}

void scribble(void *bytes, size_t size) {
  for (size_t i = 0; i < size; i++) ((char *)bytes)[i] = i % 4 == 0 || !below(4) ? 1 + below(span) : 0;
}

void *obtain(size_t size) {
  void *bytes = malloc(size);
  scribble(bytes, size);
  return bytes;
}

size_t read_bytes(void *to, size_t size) {
  scribble(to, size);
  return 1;
}

char *read_line(char *to, int size) {
  if (!below(8)) return NULL;
  const char *text = word();
  to[0] = 0;
  return strncat(to, text, size - 1);
}

static void *kept;
void keep(void *pointer) { kept = pointer; }
void poke(void) { scribble(kept, 1); }
void call(void (*function)(void *), void *argument) { function(argument); }
int call_with(int (*function)(int), int argument) { return function(argument); }

static void finish(void) { end("clean"); }

static _Noreturn void start(const struct program *program, int number) {
  state = program->seed * 1000 + number;
  below(1);
  span = (unsigned[]){6, 12, 20, 28}[number % 4];
  for (int i = 0; i < CHOICES; i++) bias[i] = (unsigned[]){0, 1, 5, 8, 14, 14}[below(6)];
  int argc = 1 + below(4);
  char **argv = calloc(argc + 1, sizeof *argv);
  for (int i = 0; i < argc; i++) argv[i] = (char *)word();
  atexit(finish);
  program->main(argc, argv);
  finish();
}

int main(int argc, char **argv) {
  run = mmap(NULL, sizeof *run, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  for (int index = 0; programs[index].main; index++) {
    for (int number = 0; number < atoi(argv[1]); number++) {
      memset(run, 0, sizeof *run);
      run->ending = "undefined";
      fflush(stdout);
      pid_t child = fork();
      if (child < 0) return 1;
      if (!child) start(&programs[index], number);
      waitpid(child, NULL, 0);
      printf("%d %d %s %d", index, number, run->ending, run->line);
      for (int line = 0; line < LINES; line++)
        if (run->reached[line]) printf(" %d", line);
      printf("\n");
    }
  }
}
