//! The command as its users run it, with the real clang, opt, CMake, Make and Cargo.

mod bad_input;
mod baseline;
mod build_systems;
mod builds;
mod check;
mod installation;
mod limits;
mod projects;
mod sandbox;
mod silence;
mod threads;
mod warnings;
mod wrappers;
