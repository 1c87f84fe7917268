//! What the Rust drivers share. Each takes its input's path, and prints a digest of every result, errors included.

use std::fmt::Display;
use std::hash::{DefaultHasher, Hasher};
use std::{env, fs};

/// The file that the command line names.
pub fn input() -> Vec<u8> {
    fs::read(env::args_os().nth(1).expect("the one argument is a file")).expect("the file is readable")
}

/// The files in the folder that the command line names, in the order of their names.
pub fn inputs() -> Vec<Vec<u8>> {
    let folder = fs::read_dir(env::args_os().nth(1).expect("the one argument is a folder"));
    let mut paths: Vec<_> = folder.expect("the folder is readable").flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read(path).expect("the file is readable")).collect()
}

/// The width and height of the photograph.
pub const SIDE: usize = 512;

/// The RGB pixels of the PPM file that the command line names.
pub fn photograph() -> Vec<u8> {
    let header = format!("P6\n{SIDE} {SIDE}\n255\n");
    input().strip_prefix(header.as_bytes()).expect("the photograph has the expected size").to_vec()
}

/// A digest that costs little beside the work that made the values.
pub fn checksum(start: u64, values: impl IntoIterator<Item = u64>) -> u64 {
    values.into_iter().fold(start, |sum, value| (sum.rotate_left(5) ^ value).wrapping_mul(0x517c_c1b7_2722_0a95))
}

/// Prints the length and hash of some bytes, or the error in their place.
pub fn print(result: Result<impl AsRef<[u8]>, impl Display>) {
    match result {
        Ok(bytes) => {
            let mut hasher = DefaultHasher::new();
            hasher.write(bytes.as_ref());
            println!("{} {:x}", bytes.as_ref().len(), hasher.finish());
        }
        Err(error) => println!("{error}"),
    }
}

/// Copies of `bytes`, with one of the first thousand bytes damaged in each.
pub fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len().min(1000)).map(|at| {
        let mut copy = bytes.to_vec();
        copy[at] ^= 1 << (at % 3);
        copy
    })
}
