//! What the Rust drivers share. Each takes its input's path, and prints a digest of every result, errors included.

use std::fmt::Display;
use std::hash::{DefaultHasher, Hasher};
use std::{env, fs};

/// The file that the command line names.
pub fn input() -> Vec<u8> {
    fs::read(env::args_os().nth(1).expect("the one argument is a file")).expect("the file is readable")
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
