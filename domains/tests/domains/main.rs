//! Every domain against brute force, and the worked examples of the papers.

mod acceleration;
mod affine_lattice;
mod dbm;
mod dbm_examples;
mod float;
mod float_octagon;
mod interval_congruence;
mod linear;
mod machine;
mod pack;
mod public_paths;
mod random;
mod scalar;
mod suite;
mod table;
mod trapezoid;
mod weak;
