//! The command as its users run it, with the real clang, opt, CMake, Make and Cargo.

mod bad_input;
mod baseline;
mod builds;
mod check;
mod installation;
mod projects;
mod sandbox;
mod threads;
mod warnings;
