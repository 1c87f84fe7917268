//! Round trips at every level, then damaged streams.

use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib;

fn main() {
    let input = drivers::input();
    for level in 0..=9 {
        let packed = compress_to_vec_zlib(&input, level);
        for _ in 0..4 {
            assert!(decompress_to_vec_zlib(&packed).is_ok_and(|unpacked| unpacked == input), "the round trip");
        }
        drivers::print(Ok::<_, String>(packed));
    }
    for stream in drivers::damaged(&compress_to_vec_zlib(&input[..input.len() / 64], 6)) {
        drivers::print(decompress_to_vec_zlib(&stream));
    }
}
