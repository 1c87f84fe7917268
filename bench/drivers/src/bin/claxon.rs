//! Decodes every FLAC file of a folder, block by block.

use claxon::FlacReader;

const PASSES: usize = 10;

fn decode(file: &[u8]) -> u64 {
    let mut reader = FlacReader::new(file).expect("the header is valid");
    let mut blocks = reader.blocks();
    let (mut buffer, mut sum) = (Vec::new(), 0);
    while let Some(block) = blocks.read_next_or_eof(buffer).expect("the block is valid") {
        buffer = block.into_buffer();
        sum = drivers::checksum(sum, buffer.iter().map(|&sample| sample as u64));
    }
    sum
}

fn main() {
    let files = drivers::inputs();
    for _ in 0..PASSES {
        println!("{:x}", drivers::checksum(0, files.iter().map(|file| decode(file))));
    }
}
