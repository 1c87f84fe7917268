// A link makes the functions around a struct internal, and so lets their checks go.
// RUN: %clang -O2 -DLIBRARY -S -emit-llvm %s -o - | grep 'call void @abort'
// RUN: %clang -O2 -flto -DLIBRARY -c %s -o library.o && %clang -O2 -flto -c %s -o main.o
// RUN: %clang -O2 -flto library.o main.o -o %t -fuse-ld=lld -Wl,--load-pass-plugin=%plugin,--save-temps
// RUN: %opt -S %t.0.5.precodegen.bc | not grep 'call void @abort'
// RUN: %clang -O2 -flto library.o main.o -o %t -fuse-ld=lld -Wl,--load-pass-plugin=%plugin,--save-temps,--export-dynamic
// RUN: %opt -S %t.0.5.precodegen.bc | grep 'call void @abort'
#include <stdio.h>
#include <stdlib.h>

struct stack { unsigned count; int items[10]; };
void push(struct stack *s, int item);

#ifdef LIBRARY
__attribute__((noinline)) void push(struct stack *s, int item) {
  if (s->count == 10) s->count = 0;
  if (s->count >= 10) abort();
  s->items[s->count++] = item;
}
#else
int main(void) {
  struct stack s = {0};
  for (int c; (c = getchar()) != EOF;) push(&s, c);
  return s.items[3];
}
#endif
