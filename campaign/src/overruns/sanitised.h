// Goes ahead of the programs in their sanitised build. AddressSanitizer sees an access leave its object, and
// -fsanitize=array-bounds a subscript leave its member array. These macros see pointers and library calls do that.
#include "outside.h"

// The program is at a line. With `reach`, all accesses of the line are about to be made.
void at_line(int line);
void reach(int line);

void *inside(const void *pointer, size_t size, const void *array, size_t room);
#undef IN
#define IN(pointer, array) ((__typeof__(pointer))inside(pointer, sizeof *(pointer), array, sizeof(array)))

// Each checks a length in full, as the report does. `room` is what is left of a member array, if the pointer names one.
void *fitting(const void *pointer, size_t room, size_t size, int writes);
size_t terminated(const char *text, size_t room);
int print_within(char *to, size_t room, const char *format, ...);
size_t read_bytes(void *to, size_t size);
char *read_line(char *to, int size);

#define ROOM(p) __builtin_object_size(p, 1)
#define TO(p, size) fitting(p, ROOM(p), size, 1)
#define FROM(p, size) fitting(p, ROOM(p), size, 0)
#define strlen(s) terminated(s, ROOM(s))
#define memset(to, byte, size) memset(TO(to, size), byte, size)
#define memcpy(to, from, size) memcpy(TO(to, size), FROM(from, size), size)
#define memmove(to, from, size) memmove(TO(to, size), FROM(from, size), size)
#define strcpy(to, from) strcpy(TO(to, strlen(from) + 1), from)
#define strncpy(to, from, size) strncpy(TO(to, size), from, size)
#define strcat(to, from) strcat(TO(to, strlen(to) + strlen(from) + 1), from)
#define strncat(to, from, most) strncat(TO(to, strlen(to) + strnlen(from, most) + 1), from, most)
#define snprintf(to, size, ...) snprintf(TO(to, size), size, __VA_ARGS__)
#define sprintf(to, ...) print_within(to, ROOM(to), __VA_ARGS__)
#define fread(to, size, count, file) read_bytes(TO(to, (size) * (count)), (size) * (count))
#define fgets(to, size, file) read_line(TO(to, size), size)
