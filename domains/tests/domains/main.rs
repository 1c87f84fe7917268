//! Every domain against brute force, and the worked examples of the papers.

mod affine_lattice;
mod machine;
mod random;
mod scalar;
mod suite;
mod table;
