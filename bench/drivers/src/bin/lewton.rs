//! Decodes every Ogg Vorbis file of a folder, packet by packet.

use std::io::Cursor;

use lewton::inside_ogg::OggStreamReader;

const PASSES: usize = 3;

fn decode(file: &[u8]) -> u64 {
    let mut reader = OggStreamReader::new(Cursor::new(file)).expect("the headers are valid");
    let mut sum = 0;
    while let Some(channels) = reader.read_dec_packet().expect("the packet is valid") {
        sum = drivers::checksum(sum, channels.iter().flatten().map(|&sample| sample as u64));
    }
    sum
}

fn main() {
    let files = drivers::inputs();
    for _ in 0..PASSES {
        println!("{:x}", drivers::checksum(0, files.iter().map(|file| decode(file))));
    }
}
