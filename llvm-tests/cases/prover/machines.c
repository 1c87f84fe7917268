// Bounds on a variable that the states of a machine hand on, several tables at one index, masks, and tagged merges.
// RUN: %S/inputs/judge.sh %plugin %s | not grep .
#include "inputs/claims.h"

// Its loops have several entries, so no invariant of a loop speaks of `at`.
#define MACHINE(room, claim)                                   \
  unsigned long at = 0;                                        \
  if (input()) goto run;                                       \
  if (input()) goto pair;                                      \
literal:                                                       \
  if (at == end) return;                                       \
  claim;                                                       \
  at++;                                                        \
  if (input()) goto literal;                                   \
  if (input()) goto pair;                                      \
run: {                                                         \
    unsigned long n = input();                                 \
    at += n < end - at ? n : end - at;                         \
    if (input()) goto literal;                                 \
    if (input()) goto run;                                     \
  }                                                            \
pair:                                                          \
  if (end - at >= room) at += 2;                               \
  if (input()) goto run;                                       \
  goto literal;

void keeps_within(unsigned long end, unsigned long size) {
  if (end > size) return;
  MACHINE(2, PROVED(at < size))
}

void steps_over(unsigned long end, unsigned long size) {
  if (end > size) return;
  MACHINE(1, REFUSED(at < size))
}

void limit_moves(unsigned long end, unsigned long size) {
  if (end > size) return;
  MACHINE(2, REFUSED(at < size); if (end > 0) end--)
}

static const unsigned char base[6] = {3, 4, 6, 10, 18, 40}, extra[6] = {0, 1, 2, 3, 4, 0};

void one_index(unsigned code, unsigned bits) {
  if (code >= 6) return;
  unsigned length = base[code] + (bits & ((1u << extra[code]) - 1));
  PROVED(length <= 40);
  REFUSED(length < 40);
}

void two_indices(unsigned code, unsigned other, unsigned bits) {
  if (code >= 6 || other >= 6) return;
  REFUSED(base[code] + (bits & ((1u << extra[other]) - 1)) <= 40);
}

// A test of a bit tells which entries can be meant.
static const unsigned char after_flag[8] = {9, 0, 9, 0, 1, 4, 3, 2};

void flag_on_each_edge(void) {
  unsigned symbol;
  for (;;) {
    if ((symbol = input()) & 4) break;
    if ((symbol = input()) & 4) break;
  }
  PROVED(after_flag[symbol & 7] <= 4);
  REFUSED(after_flag[symbol & 7] < 4);
}

void flag_on_one_edge(void) {
  unsigned symbol;
  for (;;) {
    if ((symbol = input()) & 4) break;
    if ((symbol = input()) & 6) break;
  }
  REFUSED(after_flag[symbol & 7] <= 4);
}

// The mask either keeps an index below the size or keeps it whole.
void chosen_mask(unsigned at, unsigned size, int wraps) {
  unsigned mask = wraps ? size - 1 : ~0u;
  if (size == 0 || at > 1u << 30 || ((at + 3) & mask) >= size) return;
  PROVED(((at + 1) & mask) < size);
  REFUSED(((at + 4) & mask) < size);
}

void any_mask(unsigned at, unsigned size, unsigned mask) {
  if (size == 0 || at > 1u << 30 || ((at + 3) & mask) >= size) return;
  REFUSED(((at + 1) & mask) < size);
}

// Only the tag tells which length the merge has.
void tagged(int *some, unsigned stale) {
  int *found = 0;
  unsigned length = stale;
  if (input()) found = some, length = 3;
  if (found) PROVED(length == 3);
  else REFUSED(length == 3);
}
