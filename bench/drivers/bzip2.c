// Round trips through bzip2 with both sorts and both decoders, then damaged streams, whose errors must not depend on
// the build.
#include "driver.h"
#include <bzlib.h>

// The library leaves this to its user under BZ_NO_STDIO.
void bz_internal_error(int code) { require(0, "an assertion in bzip2"); }

static unsigned pack(unsigned size, int block_size, int work_factor) {
  unsigned packed_size = CAPACITY;
  int status = BZ2_bzBuffToBuffCompress((char *)packed, &packed_size, (char *)input, size, block_size, 0, work_factor);
  require(status == BZ_OK, "compressing");
  return packed_size;
}

static int unpack(unsigned size, int small, unsigned *unpacked_size) {
  *unpacked_size = CAPACITY;
  return BZ2_bzBuffToBuffDecompress((char *)unpacked, unpacked_size, (char *)packed, size, small, 0);
}

int main(int argc, char **argv) {
  unsigned size = read_input(argc, argv), unpacked_size;
  for (int block_size = 1; block_size <= 9; block_size += 4) {
    // The lowest work factor gives up on the main sort early, for the fallback.
    unsigned packed_size = pack(size, block_size, block_size == 1 ? 1 : 30);
    fwrite(packed, 1, packed_size, stdout);
    require(unpack(packed_size, block_size == 1, &unpacked_size) == BZ_OK, "decompressing");
    require_round_trip(size, unpacked_size);
  }
  unsigned packed_size = pack(size / 256, 1, 30);
  for (unsigned bit = 0; bit < 8 * packed_size && bit < 1000; bit++) {
    packed[bit / 8] ^= 1 << bit % 8;
    printf("%d\n", unpack(packed_size, bit % 2, &unpacked_size));
    packed[bit / 8] ^= 1 << bit % 8;
  }
}
