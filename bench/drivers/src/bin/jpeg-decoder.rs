//! Decodes the photographs that come with the crate at several scales, then damaged files.

use std::path::PathBuf;
use std::{env, fs};

use jpeg_decoder::{Decoder, Error};

fn decode(file: &[u8], side: u16) -> Result<Vec<u8>, Error> {
    let mut decoder = Decoder::new(file);
    decoder.scale(side, side)?;
    decoder.decode()
}

fn main() {
    let folder = PathBuf::from(env::args_os().nth(1).expect("the one argument is the crate's `benches` folder"));
    let read = |name| fs::read(folder.join(name)).expect("the photograph is readable");
    for file in ["tower.jpg", "tower_progressive.jpg", "tower_grayscale.jpg", "large_image.jpg"].map(read) {
        for side in [u16::MAX, 256, 128, 64] {
            drivers::print(Ok::<_, String>(decode(&file, side).expect("the file is valid")));
        }
    }
    for file in drivers::damaged(&read("tower.jpg")).step_by(20) {
        drivers::print(decode(&file, 64));
    }
}
