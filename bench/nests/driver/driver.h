// What a kernel of bench/nests gets from the driver, which is compiled apart from it.
#include <stddef.h>

#define KERNEL __attribute__((noinline))

// Each kernel defines this: it allocates the arrays, and calls the kernel `while (timing())`.
void run(int n, int m);

// Ends the timing of a call. If another is wanted, restores every array, starts the clock and returns 1.
int timing(void);

// Each array is an allocation of its own, filled at random: from 0 to 1, or with integers from 0 to 15.
void *floats(size_t count);
void *doubles(size_t count);
void *ints(size_t count);

// The same for each row.
float **float_rows(int rows, int columns);
double **double_rows(int rows, int columns);
int **int_rows(int rows, int columns);
