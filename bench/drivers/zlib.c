// Round trips through zlib with every strategy, then damaged streams, whose errors must not depend on the build.
#include "driver.h"
#include <zlib.h>

static unsigned pack(unsigned size, int level, int strategy) {
  z_stream stream = {.next_in = input, .avail_in = size, .next_out = packed, .avail_out = CAPACITY};
  require(deflateInit2(&stream, level, Z_DEFLATED, 15, 8, strategy) == Z_OK, "deflateInit2");
  require(deflate(&stream, Z_FINISH) == Z_STREAM_END, "deflate");
  deflateEnd(&stream);
  return stream.total_out;
}

// A small `step` keeps inflate off its fast path and makes it use the window.
static int unpack(unsigned size, unsigned step, unsigned *unpacked_size) {
  z_stream stream = {.next_in = packed, .avail_in = size, .next_out = unpacked};
  int status = inflateInit(&stream);
  while (status == Z_OK && stream.total_out + step <= CAPACITY) {
    stream.avail_out = step;
    status = inflate(&stream, Z_NO_FLUSH);
  }
  inflateEnd(&stream);
  *unpacked_size = stream.total_out;
  return status;
}

int main(int argc, char **argv) {
  unsigned size = read_input(argc, argv), unpacked_size;
  for (int strategy = Z_DEFAULT_STRATEGY; strategy <= Z_FIXED; strategy++) {
    for (int level = 0; level <= 6; level += 3) {
      unsigned packed_size = pack(size, level, strategy);
      fwrite(packed, 1, packed_size, stdout);
      require(unpack(packed_size, level == 3 ? 200 : 1 << 16, &unpacked_size) == Z_STREAM_END, "inflate");
      require_round_trip(size, unpacked_size);
    }
  }
  unsigned packed_size = pack(size / 64, 9, Z_DEFAULT_STRATEGY);
  for (unsigned bit = 0; bit < 8 * packed_size && bit < 1000; bit++) {
    packed[bit / 8] ^= 1 << bit % 8;
    int status = unpack(packed_size, 1 << 16, &unpacked_size);
    printf("%d %lx\n", status, crc32(0, unpacked, unpacked_size));
    packed[bit / 8] ^= 1 << bit % 8;
  }
}
