// Terminators, sentinels, and what a format prints.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdio.h>
#include <string.h>
void use(void *);
int input(void);

void lengths(int n) {
  char line[64], word[16];
  memset(line, '-', 15);
  line[15] = 0;
  strcpy(word, line); // expect: safe
  if (n < 0 || n > 16) return;
  line[15] = 'x', line[n] = 0;
  strcpy(word, line); // expect: may-overrun
  memset(line, '-', 40);
  line[16] = 0;
  strcpy(word, line); // expect: unsafe
}
void shortened(int n) {
  char line[64], word[16];
  memset(line, '-', 40);
  line[n & 31] = input();
  line[16] = 0;
  strcpy(word, line); // expect: may-overrun
}
void shortened_in_a_loop(void) {
  char line[64], word[16];
  memset(line, '-', 40);
  for (int i = 0; i < 17; i++) {
    line[i] = 0;
    strcpy(word, line); // expect: may-overrun
  }
}

void across_branches(void) {
  char kept[8], lost[8];
  kept[7] = lost[7] = 0;
  while (input()) {
    puts(kept); // expect: safe
    puts(lost); // expect: no-size
    if (input()) kept[6] = lost[7] = input();
  }
}

void lines(FILE *file) {
  char line[80], copy[80], less[79];
  while (fgets(line, sizeof line, file)) {
    strcpy(copy, line); // expect: safe
    strcpy(less, line); // expect: may-overrun
  }
  puts(line); // expect: no-size
}
void unchecked_line(FILE *file) {
  char line[80];
  fgets(line, sizeof line, file);
  puts(line); // expect: no-size
}
void no_room(unsigned room) {
  char text[8];
  if (room > 8) return;
  snprintf(text, room, "%d", input());
  if (room) puts(text); // expect: safe
  else puts(text); // expect: no-size
}

static const char *const names[] = {"red", "green", 0}, *const unended[] = {"red", "green"};
static const struct { const char *name; int code; } options[] = {{"a", 1}, {"b", 2}, {0, 0}};
static const int steps[] = {4, 9, -1}, more_steps[] = {4, 9, 1};

int tables(void) {
  int n = 0;
  for (int i = 0; names[i]; i++) n++; // expect: safe
  for (int i = 0; options[i].name; i++) n += options[i].code; // expect: safe
  for (int i = 0; steps[i] >= 0; i++) n++; // expect: safe
  for (const int *p = steps; *p != -1; p++) n++; // expect: safe
  for (const char *p = "a/b"; *p; p++) n += p[1]; // expect: safe
  return n;
}
void no_sentinel(void) { for (int i = 0; unended[i]; i++); } // expect: not-safe
void no_negative(void) { for (int i = 0; more_steps[i] >= 0; i++); } // expect: not-safe
void another_end(void) { for (const char *p = "a/b"; *p != ','; p++); } // expect: not-safe
void in_pairs(void) { for (const char *p = "a/b"; *p; p += 2); } // expect: not-safe

int walks(FILE *file) {
  char line[80], copy[80];
  int n = 0;
  if (!fgets(line, sizeof line, file)) return 0;
  for (char *p = line; *p; p++) n += *p == ' '; // expect: safe
  for (int i = 0; line[i] && line[i] != '#'; i++) copy[i] = line[i]; // expect: safe
  for (int i = 0; line[i]; i++) line[i + 1] = 'x'; // expect: not-safe
  use(copy);
  return n;
}
static int count(const char *p) {
  int n = 0;
  while (*p++) n++; // expect: safe
  return n;
}
int counted(void) { return count("one") + count("three"); }

void integers(int any, unsigned char byte) {
  char text[8];
  sprintf(text, "%d.%d.%d", 2, 10, 13); // expect: safe
  sprintf(text, "%d%%%03d", byte, byte); // expect: safe
  sprintf(text, "%d.%+d", byte, byte); // expect: may-overrun
  if (any > -1000000 && any < 10000000) sprintf(text, "%d", any); // expect: safe
  if (any >= -1000000 && any < 10000000) sprintf(text, "%d", any); // expect: may-overrun
  sprintf(text, "%hd%c", any, any); // expect: safe
  sprintf(text, "%hu.%hhx", any, any); // expect: may-overrun
  sprintf(text, "%#x", any & 0xfffff); // expect: safe
  sprintf(text, "%#x", any & 0x1fffff); // expect: may-overrun
  sprintf(text, "%*d", any % 8, 1); // expect: safe
  sprintf(text, "%*d", -(byte % 9), 1); // expect: may-overrun
  sprintf(text, "%'d", 1000); // expect: may-overrun
  sprintf(text, "%.8d", 1); // expect: unsafe
}
void reals(double x, long double y) {
  char text[26];
  sprintf(text, "%.17g", x); // expect: safe
  sprintf(text, "%.17Lg", y); // expect: may-overrun
  sprintf(text, "%.16e", x); // expect: safe
  sprintf(text, "%.17e", x); // expect: may-overrun
  sprintf(text, "%.2f", x); // expect: may-overrun
}
void pieces(unsigned char a, const char *name) {
  char part[8], text[12];
  int used = sprintf(part, "%d:", a);
  sprintf(part + used, "%d", a); // expect: safe
  sprintf(text, "%s/%.3s", part, name); // expect: safe
  sprintf(text, "%s/%.4s", part, name); // expect: may-overrun
}

void cleared_first(void) {
  char text[32], word[8];
  memset(text, 0, sizeof text);
  memset(text, 'x', 7);
  strcpy(word, text); // expect: safe
  if (input()) text[7] = 'x';
  strcpy(word, text); // expect: may-overrun
  memset(text, 0, sizeof text);
  memset(text, 'x', 8);
  strcpy(word, text); // expect: unsafe
}
void bounded_copies(const char *any) {
  char text[8], word[4], padded[8] = "";
  strncpy(text, "abc", 8);
  strcpy(word, text); // expect: safe
  strncpy(text, "abc", 3);
  puts(text); // expect: no-size
  strncpy(padded, any, 7);
  puts(padded); // expect: safe
}
void chomp(FILE *file, char *other) {
  char line[80];
  if (!fgets(line, sizeof line, file)) return;
  if (input()) line[strcspn(other, "\n")] = 0; // expect: may-overrun
  line[strcspn(line, "\n")] = 0; // expect: safe
}
void one_of_some_literals(int i, const char *other) {
  char word[6], shorter[5];
  strcpy(word, i ? "yes" : "never"); // expect: safe
  strcpy(word, names[i & 1]); // expect: safe
  strcpy(shorter, names[i & 1]); // expect: may-overrun
  strcpy(word, i ? "yes" : other); // expect: may-overrun
}
