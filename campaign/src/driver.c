// Calls the nests of a shared library and compares what they do with the truth, which comes on standard input:
//
//   SYMBOL INPUT_BITS ARRAYS RUNS
//   SYMBOL NUMBER SKIP LENGTH BITS       for each array; the symbol "-" is the one passed as a parameter
//   N M K SALT ENDING CHECKSUM           for each run; the ending is 0 for a return, or the number of a signal
//
// A checksum of 0 stands for any. It prints one line for each nest that differs.
#include <dlfcn.h>
#include <inttypes.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>

struct array { unsigned char *bytes; uint64_t number, length, bits; };

static sigjmp_buf escape;
static uint32_t buffer[4096];

static void caught(int signal) { siglongjmp(escape, signal); }

// What nests need from outside.
void __ubsan_handle_out_of_bounds_minimal_abort(void) { caught(SIGILL); }
void trap(void) { caught(SIGILL); }
void rust_eh_personality(void) {}

static void fill(const struct array *array, uint64_t salt) {
  for (uint64_t i = 0; i < array->length; i++) {
    uint64_t mixed = ((salt + array->number) * 4099 + i + 1) * 0x9e3779b97f4a7c15;
    uint64_t value = (mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9 >> (64 - array->bits);
    for (uint64_t byte = 0; byte < array->bits / 8; byte++) array->bytes[i * array->bits / 8 + byte] = value >> 8 * byte;
  }
}

static uint64_t fold(const struct array *array, uint64_t sum) {
  for (uint64_t i = 0; i < array->length; i++) {
    sum *= 1000003;
    for (uint64_t byte = 0; byte < array->bits / 8; byte++)
      sum += (uint64_t)array->bytes[i * array->bits / 8 + byte] << 8 * byte;
  }
  return sum;
}

static int call(void *nest, int bits, const int64_t in[3], uint64_t *result) {
  int signal = sigsetjmp(escape, 0);
  if (signal) return signal;
  *result = bits == 32 ? ((uint32_t (*)(int32_t, int32_t, int32_t, void *))nest)(in[0], in[1], in[2], buffer)
                       : ((uint32_t (*)(int64_t, int64_t, int64_t, void *))nest)(in[0], in[1], in[2], buffer);
  return 0;
}

int main(int argc, char **argv) {
  void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (!library) return fprintf(stderr, "cannot load the nests: %s\n", dlerror()), 2;
  struct sigaction action = {.sa_handler = caught, .sa_flags = SA_NODEFER};
  const int signals[] = {SIGILL, SIGTRAP, SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGVTALRM};
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) sigaction(signals[i], &action, NULL);

  char name[64], symbol[64];
  int bits, count, runs;
  while (scanf("%63s %d %d %d", name, &bits, &count, &runs) == 4) {
    struct array arrays[4];
    for (struct array *a = arrays; a < arrays + count; a++) {
      uint64_t skip;
      if (scanf("%63s %" SCNu64 " %" SCNu64 " %" SCNu64 " %" SCNu64, symbol, &a->number, &skip, &a->length, &a->bits) != 5)
        return 2;
      a->bytes = (unsigned char *)(strcmp(symbol, "-") ? dlsym(library, symbol) : buffer) + skip * a->bits / 8;
    }
    void *nest = dlsym(library, name);
    // All the runs of a nest take milliseconds.
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = 1}, NULL);
    for (int differs = 0; runs--;) {
      int64_t in[3];
      uint64_t salt, truth, sum = 0;
      int due;
      if (scanf("%" SCNd64 " %" SCNd64 " %" SCNd64 " %" SCNu64 " %d %" SCNu64, in, in + 1, in + 2, &salt, &due, &truth) != 6)
        return 2;
      if (differs) continue;
      for (int a = 0; a < count; a++) fill(arrays + a, salt);
      int ending = call(nest, bits, in, &sum);
      if (ending == SIGTRAP) ending = SIGILL;
      for (int a = 0; a < count; a++) sum = fold(arrays + a, sum);
      if ((differs = ending != due || (truth && sum != truth)))
        printf("%s on (%" PRId64 ", %" PRId64 ", %" PRId64 "): %s\n", name, in[0], in[1], in[2],
               ending == due ? "the result or the memory differs" : ending ? strsignal(ending) : "no trap");
    }
  }
}
