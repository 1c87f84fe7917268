// What the programs use of code that the analysis does not see. driver.c defines it.
#include <setjmp.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A pointer that must be inside a member array.
#define IN(pointer, array) (pointer)

// Mostly a small number. So is the low byte of `rand`, whose next bits each have their own bias in each run.
int input(void);
// A string that fills its allocation.
const char *word(void);
// Like `malloc`, with any contents.
void *obtain(size_t size);
void scribble(void *bytes, size_t size);
// `poke` writes one byte where the last `keep` pointed.
void keep(void *pointer);
void poke(void);
void call(void (*function)(void *), void *argument);
int call_with(int (*function)(int), int argument);
