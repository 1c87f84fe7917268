#include <csmith.h>

// Csmith's own checksum, inlined for every global, would take most of the compile time.
#define transparent_crc(value, name, flag) observe(value)
#define crc32_gentab()
#define platform_main_end(checksum, flag)
