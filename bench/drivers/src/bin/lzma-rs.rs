//! Decompresses an XZ file.

const PASSES: usize = 14;

fn main() {
    let file = drivers::input();
    for _ in 0..PASSES {
        let mut unpacked = Vec::new();
        lzma_rs::xz_decompress(&mut &file[..], &mut unpacked).expect("the file is valid");
        drivers::print(Ok::<_, String>(unpacked));
    }
}
