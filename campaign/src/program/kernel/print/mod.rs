//! Prints a kernel as source text. A name carries its seed, so that it can share a file with other programs.

mod c;
mod rust;

use super::syntax::{Home, Kernel, Language, Var};
use crate::program::number::Type;
use crate::program::print::Body;

/// The kernel, and the function `run_SEED` that calls it.
pub fn kernel(kernel: &Kernel) -> String {
    match kernel.language {
        Language::C => c::kernel(kernel),
        Language::Rust => rust::kernel(kernel),
    }
}

/// The result, and the other locals that a body mentions.
fn locals(kernel: &Kernel, body: &Body) -> impl Iterator<Item = (usize, Type)> {
    let is_mentioned = |number: usize| number == 0 || body.scalars.contains(&Var(number));
    let all = kernel.scalars.iter().enumerate();
    all.filter(move |&(number, it)| it.home == Home::Local && is_mentioned(number)).map(|(number, it)| (number, it.ty))
}
