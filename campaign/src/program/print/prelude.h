// What every generated C program starts with. It includes nothing, so that it compiles for any target.
//
// A build of two files compiles the same source twice, with -DMAIN=0 and with -DLIBRARY=0.
#ifndef MAIN
#define MAIN 1
#endif
#ifndef LIBRARY
#define LIBRARY 1
#endif

typedef __INT8_TYPE__ i8;
typedef __UINT8_TYPE__ u8;
typedef __INT16_TYPE__ i16;
typedef __UINT16_TYPE__ u16;
typedef __INT32_TYPE__ i32;
typedef __UINT32_TYPE__ u32;
typedef __PTRDIFF_TYPE__ isize;
typedef __SIZE_TYPE__ usize;
typedef float f32;

#define min(a, b) ({ __auto_type x = (a); __auto_type y = (b); x < y ? x : y; })
#define max(a, b) ({ __auto_type x = (a); __auto_type y = (b); x > y ? x : y; })

// The driver defines these.
_Noreturn void fail(usize site, usize value);
void print(usize value);
void print_bytes(const void *bytes, usize count);
extern volatile int sink;
