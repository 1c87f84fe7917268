//! Compiles the driver for the Parma Polyhedra Library.

fn main() {
    println!("cargo::rerun-if-changed=ppl.cc");
    // PPL keeps its closure routines private. Through its public interface it would close in full every time.
    cc::Build::new().cpp(true).file("ppl.cc").flag("-fno-access-control").define("NDEBUG", None).compile("driver");
    println!("cargo::rustc-link-arg=-Wl,--start-group,-ldriver,-lppl,-lgmpxx,-lgmp,-lstdc++,--end-group");
}
