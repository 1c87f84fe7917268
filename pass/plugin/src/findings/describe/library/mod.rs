//! Calls of the C and C++ libraries, whose accesses are reported at the call.
//!
//! Each pointer argument is checked by the first of these that knows it: the tables of functions that take a buffer
//! (`buffers`) or a string (`strings`), a literal format (`format`), the C++ library's conventions (`algorithms`).
//! What is left gets a finding of unknown length (`unlisted`).

mod algorithms;
mod buffers;
mod format;
mod openmp;
mod printing;
mod reentry;
mod results;
mod strings;
mod unlisted;
mod vectors;

use octalias_analysis::ir::Signedness::Signed;
use octalias_analysis::ir::{BinaryOp, Flags, Op, Predicate, Value, Word};
use octalias_domains::Interval;

pub use self::reentry::is_replacement;
pub(super) use self::reentry::{has_callbacks, is_leaf, takes_control};
use super::Describer;
use crate::findings::is_system;
use crate::findings::names::Names;
use crate::llvm::{self, SourceKind, SourceType};

/// The size of the C library's `wchar_t`.
const WIDE: u32 = 4;

/// Functions that LLVM does not know, and that simply return.
const PLAIN: [&str; 6] = ["rand", "srand", "random", "srandom", "time", "clock"];

/// The members of C++ streams that take a buffer, which the library's headers only declare.
const MANGLED: [(&str, &str); 5] = [
    ("_ZNSi4readEPcl", "istream::read"),
    ("_ZNSi8readsomeEPcl", "istream::readsome"),
    ("_ZNSi7getlineEPclc", "istream::getline"),
    ("_ZNSi3getEPclc", "istream::get"),
    ("_ZNSo5writeEPKcl", "ostream::write"),
];

/// The name of the function that is called, unless the program defines it. Fortified and inline variants of the `mem`
/// and `str` functions start with the same arguments as the plain ones.
pub(super) fn name(call: llvm::Value) -> Option<String> {
    let declared = || call.callee().filter(|&callee| !callee.has_body() || is_system(callee)).map(llvm::Function::name);
    let name = call.intrinsic().map(|name| name.trim_end_matches(".inline").into()).or_else(declared)?;
    let fortified = name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk"));
    let plain = fortified
        .filter(|name| name.starts_with("mem") || name.starts_with("str"))
        .or_else(|| name.strip_prefix("__isoc99_").or(name.strip_prefix("__isoc23_")))
        .or_else(|| Some(MANGLED.iter().find(|known| known.0 == name)?.1));
    Some(plain.unwrap_or(&name).into())
}

/// The library function that a call makes its accesses through, as a reader knows it.
pub fn via(call: llvm::Value) -> Option<String> {
    let name = name(call)?;
    if !name.starts_with("_Z") {
        return Some(name);
    }
    let plain = algorithms::plain_name(&Names::of_function(call.callee()?));
    Some(if algorithms::is_in_std(&name) { format!("std::{plain}") } else { plain })
}

pub(super) fn is_listed(call: llvm::Value) -> bool {
    buffers::is_listed(call) || name(call).is_some_and(|name| PLAIN.contains(&name.as_str()))
}

/// The numbers of the arguments of a call that have been dealt with.
#[derive(Default)]
pub(super) struct Covered {
    /// Their accesses have a check.
    checked: Vec<u32>,
    /// Besides, what the call writes through them has been described, and only its result can keep them.
    pub described: Vec<u32>,
}

impl Covered {
    fn contains(&self, index: u32) -> bool {
        self.checked.contains(&index) || self.described.contains(&index)
    }
}

impl Describer<'_> {
    /// Describes what a call does with its pointer arguments, if it is one of a library.
    pub(super) fn library_accesses(&mut self, call: llvm::Value) -> Covered {
        let mut covered = Covered::default();
        let Some(name) = name(call) else { return covered };
        self.result_range(call, &name);
        // What is read is read before anything is written.
        self.string_reads(call, &name, &mut covered);
        self.printed(call, &name, &mut covered);
        self.scanned(call, &name, &mut covered);
        self.buffer_accesses(call, &mut covered);
        if self.is_checked {
            self.algorithm(call, &mut covered);
            self.unlisted(call, &name, &covered);
        }
        covered
    }

    fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.body.ir.define(self.block, self.width(a), Op::Binary(op, Flags::NONE, a, b))
    }

    fn compare(&mut self, predicate: Predicate, a: Value, b: Value) -> Value {
        self.body.ir.define(self.block, 1, Op::Compare(predicate, Flags::NONE, a, b))
    }

    /// The bytes of so many elements. A count that would wrap the product is as much too large as the largest.
    fn bytes_of(&mut self, count: Value, element: u64) -> Option<Value> {
        if element == 1 {
            return Some(count);
        }
        let (width, element) = (self.width(count), i128::from(element));
        let most = self.body.ir.constant(width, Signed.range(width).hi()?.checked_div(element)?);
        let (count, element) = (self.binary(BinaryOp::UMin, count, most), self.body.ir.constant(width, element));
        Some(self.binary(BinaryOp::Mul, count, element))
    }

    /// Any number from zero to `limit`.
    fn up_to(&mut self, limit: Value) -> Value {
        let any = self.opaque(Word::top(self.width(limit)));
        self.binary(BinaryOp::UMin, any, limit)
    }
}

fn up_from(least: i128, width: u8) -> Word {
    Word::wrapping(width, Interval::between(Some(least), Signed.range(width).hi()).into())
}

/// The declared type of each parameter, unless the calling convention has split one or left one out.
pub(super) fn parameter_types(function: llvm::Function) -> Vec<Option<SourceType>> {
    let mut types = function.source_signature();
    let result = types.first().copied().flatten();
    types = types.into_iter().skip(1).filter(Option::is_some).collect();
    let has_result_slot = result.is_some_and(|ty| ty.kind() == SourceKind::Record)
        && function.parameters().next().is_some_and(|first| first.referenced_bytes() > 0);
    if has_result_slot && types.len() + 1 == function.parameters().count() {
        types.insert(0, None);
    }
    if types.len() == function.parameters().count() { types } else { Vec::new() }
}

/// The argument with a number, if there is one and it is a pointer.
fn pointer_argument(call: llvm::Value, index: u32) -> Option<llvm::Value> {
    call.arguments().nth(index as usize).filter(|argument| argument.ty().is_pointer())
}
