// What a local array holds, and the entry that ends a constant table.
// RUN: %S/inputs/judge.sh %plugin %s | not grep .
#include "inputs/claims.h"
void use(void *);

void permuted(int i, int j) {
  int order[10];
  for (int k = 0; k < 10; k++) order[k] = 9 - k;
  while (input()) {
    int a = input(), b = input(), held = order[a];
    order[a] = order[b], order[b] = held;
  }
  PROVED((unsigned)order[i] < 10);
  REFUSED(order[j] < 9);
}

void counted(int i) {
  int counts[10] = {0};
  while (input()) counts[input()] += 1;
  REFUSED(counts[i] < 10);
}

void cleared(int i, int j) {
  int marks[10] = {0};
  while (input()) marks[input()] = 5;
  PROVED(marks[i] <= 5);
  REFUSED(marks[j] == 5);
}

void lent(int i) {
  int marks[10] = {0};
  marks[input()] = 5;
  use(marks);
  REFUSED(marks[i] <= 5);
}

void partly_overwritten(int i) {
  int marks[10] = {0};
  marks[input()] = 5;
  ((char *)marks)[input()] = 1;
  REFUSED(marks[i] <= 5);
}

void partly_cleared(int i) {
  int marks[10];
  for (int k = 0; k < 10; k++) marks[k] = 257;
  __builtin_memset(marks, 0, 1);
  REFUSED(marks[i] != 256);
}

void copied(int i, int j, int *outside) {
  int first[10] = {0}, second[10] = {0}, third[10] = {0};
  while (input()) first[input()] = 3, second[input()] = first[input()], third[input()] = outside[0];
  PROVED(second[i] <= 3);
  REFUSED(third[j] <= 3);
}

void fields(int i, int j) {
  struct { int index, weight; } nodes[10];
  for (int k = 0; k < 10; k++) nodes[k].index = k, nodes[k].weight = input();
  PROVED(nodes[i].index < 10);
  REFUSED(nodes[j].weight < 10);
}

static const int limits[] = {1, 4, 13, 40};
void search(int n) {
  if (n > 41) return;
  if (n <= 40)
    for (int i = 0; limits[i] < n;) { i++;
      PROVED(i < 4); }
  for (int i = 0; limits[i] < n;) { i++;
    REFUSED(i < 4); }
}

void by_a_cursor(int i, int j) {
  int whole[10] = {0}, halves[10] = {0};
  for (int *p = whole; input(); p++) *p = 5;
  PROVED(whole[i] <= 5);
  for (char *p = (char *)halves; input(); p += 2) *(int *)p = 5;
  REFUSED(halves[j] <= 5);
}

void checked_afterwards(int i, int j) {
  int late[10] = {0}, too_late[10] = {0};
  while (input()) {
    int value = input(), at = input(), other = i;
    late[at] = too_late[at] = value;
    REFUSED(too_late[other] < 100);
    REFUSED(value < 100);
  }
  PROVED(late[j] < 100);
}
