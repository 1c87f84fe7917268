// What the programs of fields.grammar call. A run ends at the first check that fails, whose number goes into the sum.
#include <setjmp.h>

#define OPAQUE __attribute__((noinline, optnone))
#define HELPER __attribute__((noinline)) static
#define CHECK(holds, number) if (!(holds)) fail(number)

static jmp_buf ended;
static uint64_t state;
static unsigned *lent;
static const unsigned char base[8] = {1, 2, 3, 5, 7, 11, 15, 40}, extra[8] = {0, 0, 1, 1, 2, 2, 0, 0};

static uint64_t least(uint64_t a, uint64_t b) { return a < b ? a : b; }

OPAQUE _Noreturn static void fail(unsigned number) {
  observe(number);
  longjmp(ended, 1);
}

// A number below the limit, and often at one end.
OPAQUE static unsigned draw(unsigned limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return state >> 61 == 0 ? 0 : state >> 61 == 1 ? limit - 1 : (state >> 24) % limit;
}

OPAQUE static void lend(unsigned *field) { lent = field; }
OPAQUE static void meddle(void) { if (lent) *lent += draw(3); }

OPAQUE static void attempt(void (*root)(unsigned)) {
  for (int run = 0; run < 200; run++) {
    lent = NULL;
    if (!setjmp(ended)) root(draw(33));
  }
}
