// Runs the programs of a shared library on the inputs that come on standard input, and prints one line for each run.
//
//   SEED BUFFERS WORDS RUNS
//   SYMBOL BYTES IS_FLOAT               for each buffer: its global array or "-", and its type of element
//   COMPARES_MEMORY                     for each run, followed by:
//     LENGTH BASE SPREAD SALT           for each buffer: its contents
//     PATCHES                           how many numbers are written over those contents
//     ADDRESS BYTES VALUE               for each of them
//     BUFFER VALUE                      for each argument word: an offset into that buffer, or a number if that is -1
//
// A buffer that is not global ends at a page that cannot be touched, so an access that the source does not make faults.
// That page has a fixed address, so that memory may hold pointers and still be the same in every run.
#include <dlfcn.h>
#include <inttypes.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>

enum { MOST_BUFFERS = 16, MOST_WORDS = 32, ROOM = 1 << 20, FAILED = -1 };

// program/kernel/layout.rs computes the same addresses.
static unsigned char *const ARENA = (unsigned char *)0x1000000000;

struct buffer { unsigned char *global, *limit, *start; uint64_t element_bytes, is_float, length; };

static struct buffer buffers[MOST_BUFFERS];
static sigjmp_buf escape;
static uint64_t output, message[2];
static bool has_failed;

static uint64_t mix(uint64_t hash, uint64_t value) { return ((hash << 23 | hash >> 41) ^ value) * 0x9e3779b97f4a7c15 + 1; }

static uint64_t mix_bytes(uint64_t hash, const unsigned char *bytes, size_t count) {
  for (size_t at = 0; at < count; at += 8) {
    uint64_t word = 0;
    memcpy(&word, bytes + at, count - at < 8 ? count - at : 8);
    hash = mix(hash, word);
  }
  return hash;
}

// What programs need from outside.
volatile int sink;
void print(size_t value) { output = mix(output, value); }
void print_bytes(const void *bytes, size_t count) { output = mix_bytes(output, bytes, count); }
void record_failure(size_t first, size_t second) { has_failed = true, message[0] = first, message[1] = second; }
_Noreturn void fail(size_t site, size_t value) { record_failure(site, value), siglongjmp(escape, FAILED); }

static void caught(int signal) { siglongjmp(escape, signal); }

static _Noreturn void give_up(const char *why) { fprintf(stderr, "driver: %s\n", why), exit(2); }

static uint64_t number(void) {
  uint64_t value;
  if (scanf("%" SCNu64, &value) != 1) give_up("the input is cut short");
  return value;
}

static void fill(struct buffer *buffer) {
  buffer->length = number();
  buffer->start = buffer->global ? buffer->global : buffer->limit - buffer->length * buffer->element_bytes;
  uint64_t base = number(), spread = number(), salt = number();
  for (uint64_t index = 0; index < buffer->length; index++) {
    uint64_t mixed = (salt + index) * 0x9e3779b97f4a7c15;
    uint64_t value = base + (((mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9 >> 32) * spread >> 32);
    float real = (int16_t)value * 0.7f;
    memcpy(buffer->start + index * buffer->element_bytes, buffer->is_float ? (void *)&real : &value, buffer->element_bytes);
  }
}

static void patch(void) {
  uint64_t address = number(), bytes = number(), value = number();
  memcpy((void *)address, &value, bytes);
}

static void limit_time(int microseconds) { setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = microseconds}, 0); }

// Calls a program and prints how it ends. Tells whether it hangs.
static bool call(size_t (*program)(const size_t *), const size_t *words) {
  output = has_failed = 0;
  int signal = sigsetjmp(escape, 1);
  if (signal == 0) {
    limit_time(500000);
    size_t result = program(words);
    limit_time(0);
    if (!has_failed) printf("returns %zu", result);
  }
  limit_time(0);
  if (signal == SIGILL || signal == SIGTRAP) printf("traps");
  else if (signal == SIGVTALRM) printf("hangs");
  else if (signal > 0) printf("dies of signal %d", signal);
  else if (has_failed) printf("fails with %" PRIu64 " and %" PRIu64, message[0], message[1]);
  printf(", output %" PRIx64, output);
  return signal == SIGVTALRM;
}

static void *symbol(void *library, const char *name) {
  void *address = dlsym(library, name);
  if (!address) give_up(dlerror());
  return address;
}

static void run_program(void *library, uint64_t seed) {
  char name[64];
  snprintf(name, sizeof name, "run_%" PRIu64, seed);
  size_t (*program)(const size_t *) = symbol(library, name);
  uint64_t buffer_count = number(), word_count = number(), runs = number();
  if (buffer_count > MOST_BUFFERS || word_count > MOST_WORDS) give_up("too many arguments");
  for (struct buffer *buffer = buffers; buffer < buffers + buffer_count; buffer++) {
    if (scanf("%63s", name) != 1) give_up("the input is cut short");
    buffer->global = strcmp(name, "-") ? symbol(library, name) : NULL;
    buffer->element_bytes = number(), buffer->is_float = number();
  }
  bool hangs = false;
  for (uint64_t run = 0; run < runs; run++) {
    bool compares_memory = number();
    for (uint64_t at = 0; at < buffer_count; at++) fill(&buffers[at]);
    for (uint64_t patches = number(); patches > 0; patches--) patch();
    size_t words[MOST_WORDS] = {0};
    for (uint64_t at = 0; at < word_count; at++) {
      uint64_t buffer = number();
      words[at] = number() + (buffer < buffer_count ? (size_t)buffers[buffer].start : 0);
    }
    if (hangs) {
      puts("is not run after a hang");
      continue;
    }
    hangs = call(program, words);
    uint64_t memory = 0;
    for (struct buffer *buffer = buffers; buffer < buffers + buffer_count; buffer++)
      memory = mix_bytes(memory, buffer->start, buffer->length * buffer->element_bytes);
    if (compares_memory) printf(", memory %" PRIx64, memory);
    puts("");
  }
}

int main(int argc, char **argv) {
  if (argc != 2) give_up("usage: driver LIBRARY < INPUTS");
  void *library = dlopen(argv[1], RTLD_NOW);
  if (!library) give_up(dlerror());
  for (struct buffer *buffer = buffers; buffer < buffers + MOST_BUFFERS; buffer++) {
    unsigned char *wanted = ARENA + (buffer - buffers) * 3 * ROOM;
    unsigned char *pages = mmap(wanted, 3 * ROOM, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages != wanted || mprotect(pages + ROOM, ROOM, PROT_READ | PROT_WRITE)) give_up("no memory");
    buffer->limit = pages + 2 * ROOM;
  }
  const int signals[] = {SIGILL, SIGTRAP, SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGVTALRM};
  for (size_t at = 0; at < sizeof signals / sizeof *signals; at++) signal(signals[at], caught);
  for (uint64_t seed; scanf("%" SCNu64, &seed) == 1;) run_program(library, seed);
}
