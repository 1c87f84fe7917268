//! The C++ library's algorithms, and its other functions that take iterators, characters or references.
//!
//! The standard requires `[first, last)` to be a valid range, so a call is checked against that, and the library's own
//! code is not looked at. Parameters are known by the names that the standard gives them, which libstdc++ and libc++
//! keep behind two underscores.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::program::CheckKind;
use octalias_analysis::ir::{BinaryOp, Flags, Op, Value};
use octalias_findings::AccessKind;

use super::{Covered, Describer, parameter_types};
use crate::findings::describe::arrays::is_subscripted;
use crate::findings::is_system;
use crate::findings::names::Names;
use crate::llvm::{self, Opcode, SourceKind, SourceType};

/// The parameters that start and end a range.
const RANGES: [(&str, &str); 8] = [
    ("first", "last"),
    ("first", "middle"),
    ("first", "nth"),
    ("first1", "last1"),
    ("first2", "last2"),
    ("result_first", "result_last"),
    ("beg", "end"),
    ("k1", "k2"),
];

/// The parameters that count elements.
const COUNTS: [&str; 5] = ["n", "n2", "orig_n", "count", "len"];

/// Algorithms that write the range that they are given.
#[rustfmt::skip]
const MUTATING: &[&str] = &[
    "fill", "fill_n", "generate", "generate_n", "iota", "replace", "replace_if", "remove", "remove_if", "unique",
    "reverse", "rotate", "shuffle", "random_shuffle", "partition", "stable_partition", "sort", "stable_sort",
    "partial_sort", "nth_element", "inplace_merge", "make_heap", "push_heap", "pop_heap", "sort_heap", "swap_ranges",
    "next_permutation", "prev_permutation", "uninitialized_fill", "uninitialized_fill_n", "to_chars",
];

/// Algorithms that take one element of their other sequences for each of the first.
#[rustfmt::skip]
const ONE_FOR_ONE: &[&str] = &[
    "copy", "copy_n", "move", "transform", "reverse_copy", "rotate_copy", "replace_copy", "replace_copy_if",
    "partial_sum", "adjacent_difference", "inclusive_scan", "exclusive_scan", "inner_product", "transform_reduce",
    "swap_ranges", "uninitialized_copy", "uninitialized_copy_n", "uninitialized_move", "merge",
];

/// The same, with `result` at the end.
const BACKWARD: [&str; 2] = ["copy_backward", "move_backward"];

/// Algorithms that take one element at most.
#[rustfmt::skip]
const AT_MOST_ONE: &[&str] = &[
    "copy_if", "remove_copy", "remove_copy_if", "unique_copy", "partition_copy", "equal", "mismatch", "is_permutation",
    "set_union", "set_intersection", "set_difference", "set_symmetric_difference",
];

/// Functions that write the one element that an iterator points to.
const ONE_ELEMENT: [&str; 3] = ["iter_swap", "construct_at", "destroy_at"];

/// How the names start of the functions and classes that take characters.
const TEXTUAL: [&str; 3] = ["basic_", "char_traits", "operator"];

/// Classes that hold nothing but a pointer into a vector or a string.
const CONTIGUOUS: [&str; 2] = ["__normal_iterator<", "__wrap_iter<"];
/// Classes that may walk an array in a way that is not followed.
const ADAPTORS: [&str; 3] = ["reverse_iterator<", "move_iterator<", "counted_iterator<"];

/// A parameter and what the call passes for it.
struct Argument {
    index: u32,
    name: String,
    value: llvm::Value,
    ty: Option<SourceType>,
}

impl Argument {
    fn new(index: u32, parameter: llvm::Value, value: llvm::Value, declared: Option<SourceType>) -> Self {
        // A small class comes in a register, and is stored into its variable.
        let stored = || {
            let is_store = |user: &llvm::Value| user.has_opcode(Opcode::LLVMStore) && user.operand(0) == parameter;
            parameter.users().find(is_store)?.operand(1).underlying_object().source_variable()
        };
        let (name, ty) = parameter.source_variable().or_else(stored).unwrap_or_else(|| (parameter.name(), declared));
        Self { index, name: name.trim_start_matches('_').into(), value, ty }
    }

    /// The pointer type that it is, or that it wraps.
    fn pointer(&self) -> Option<SourceType> {
        let ty = self.ty.filter(|_| self.value.ty().is_pointer())?;
        let is_wrapper = CONTIGUOUS.iter().any(|start| ty.name().starts_with(start));
        let ty = if is_wrapper { ty.member(0, ty.size())?.1 } else { ty };
        (ty.kind() == SourceKind::Pointer).then_some(ty)
    }

    /// The size of what it points to, if it walks an array.
    fn element(&self) -> Option<u64> {
        Some(self.pointer()?.target()?.size()).filter(|&size| size > 0)
    }

    fn is_output(&self) -> bool {
        self.name.starts_with("result") || self.name.starts_with("out")
    }

    /// Whether it is the start of a sequence that may be an array.
    fn starts_array(&self) -> bool {
        let is_adaptor = self.ty.is_some_and(|ty| ADAPTORS.iter().any(|start| ty.name().starts_with(start)));
        (self.name.starts_with("first") || self.is_output())
            && self.value.ty().is_pointer()
            && (is_adaptor || self.pointer().is_some())
    }
}

/// A number of elements, as the bytes that they take where each has the size `element`.
#[derive(Clone, Copy)]
struct Span {
    bytes: Value,
    element: u64,
}

/// Whether a mangled name is in the namespace `std`.
pub(super) fn is_in_std(mangled: &str) -> bool {
    mangled.trim_start_matches("_Z").trim_start_matches(['N', 'K', 'R', 'O']).starts_with('S')
}

/// A name without its template arguments. The function object `__copy_fn::operator()` is `ranges::copy`.
pub(super) fn plain_name(name: &str) -> String {
    let (scope, operator) = name.find("operator").map_or((name, ""), |at| name.split_at(at));
    let mut depth = 0;
    let is_outside = |c: &char| {
        depth += i32::from(*c == '<') - i32::from(*c == '>');
        depth == 0 && *c != '>'
    };
    let scope: String = scope.chars().filter(is_outside).collect();
    if let Some(algorithm) = scope.strip_suffix("_fn::") {
        return format!("ranges::{}", algorithm.trim_start_matches('_'));
    }
    // The arguments of `operator<<` start at the last `<` of the first run.
    let end = operator
        .find('<')
        .filter(|_| operator.ends_with('>'))
        .map(|first| first + operator[first..].bytes().take_while(|&byte| byte == b'<').count() - 1);
    scope + operator[..end.unwrap_or(operator.len())].trim_end()
}

impl Describer<'_> {
    pub(super) fn algorithm(&mut self, call: llvm::Value, covered: &mut Covered) -> Option<()> {
        let callee = call.exact_callee().filter(|&callee| is_system(callee) && callee.name().starts_with("_Z"))?;
        let name = plain_name(&Names::of_function(callee));
        let name = name.trim_start_matches("ranges::");
        // `addressof(a[n])` is a way to write the end of an array, and a distance may be negative.
        if name == "addressof" || name == "__addressof" || name == "distance" {
            return None;
        }
        self.references(call, callee);
        let pairs = (0..).zip(callee.parameters().zip(call.arguments()));
        let types = parameter_types(callee);
        let declared = |index: u32| types.get(index as usize).copied().flatten();
        let arguments: Vec<_> =
            pairs.map(|(i, (parameter, value))| Argument::new(i, parameter, value, declared(i))).collect();
        let find = |name: &str| arguments.iter().find(|argument| argument.name == name);
        let kind_of = |argument: &Argument| {
            if argument.is_output() || MUTATING.contains(&name) { AccessKind::Write } else { AccessKind::Read }
        };

        let mut inputs = Vec::new();
        for (first, last) in RANGES.iter().filter_map(|&(first, last)| find(first).zip(find(last))) {
            let Some(span) = self.range(first, last) else { continue };
            self.check(call, first.value, Some(span.bytes), kind_of(first));
            covered.checked.extend([first.index, last.index]);
            inputs.extend(last.name.starts_with("last").then_some(span));
        }
        if let Some(first) = find("first").filter(|_| find("last").is_none())
            && let Some(span) = self.counted(first, &arguments)
        {
            self.check(call, first.value, Some(span.bytes), kind_of(first));
            covered.checked.push(first.index);
            inputs.push(span);
        }
        // The size of the whole input is known only if that of each of its ranges is.
        let ranges = ["last", "last1", "last2"].into_iter().filter_map(find).count().max(1);
        let inputs = if inputs.len() == ranges { &inputs[..] } else { &[] };

        for argument in arguments.iter().filter(|argument| !covered.contains(argument.index)) {
            if argument.starts_array() {
                if self.other_sequence(call, name, argument, inputs, kind_of(argument)).is_none() {
                    self.check_as(CheckKind::AtMost, call, argument.value, None, kind_of(argument));
                }
            } else if matches!(argument.name.as_str(), "s" | "s1" | "s2" | "str")
                && TEXTUAL.iter().any(|start| name.starts_with(start))
            {
                self.characters(call, name, argument, &arguments);
            } else if ONE_ELEMENT.contains(&name)
                && let Some(element) = argument.element()
                && let Some(address) = self.lowered.value(argument.value)
            {
                let size = self.body.ir.constant(self.width(address), element.into());
                self.check(call, argument.value, Some(size), AccessKind::Write);
            }
        }
        Some(())
    }

    fn range(&mut self, first: &Argument, last: &Argument) -> Option<Span> {
        let element = first.element().filter(|&size| last.element() == Some(size))?;
        let (first, last) = (self.lowered.value(first.value)?, self.lowered.value(last.value)?);
        Some(Span { bytes: self.binary(BinaryOp::Sub, last, first), element })
    }

    /// The elements from `start` that a later argument counts. A negative count is none.
    fn counted(&mut self, start: &Argument, arguments: &[Argument]) -> Option<Span> {
        let count = arguments[start.index as usize..].iter().find(|later| COUNTS.contains(&later.name.as_str()))?;
        let (element, width) = (start.element()?, self.width(self.lowered.value(start.value)?));
        let count = if count.ty?.kind() == SourceKind::Signed {
            let (count, zero) = (self.integer(count.value, Signed, width)?, self.body.ir.constant(width, 0));
            self.binary(BinaryOp::SMax, count, zero)
        } else {
            self.integer(count.value, Unsigned, width)?
        };
        Some(Span { bytes: self.bytes_of(count, element)?, element })
    }

    /// Checks a sequence whose length follows from that of the inputs.
    fn other_sequence(
        &mut self,
        call: llvm::Value,
        name: &str,
        start: &Argument,
        inputs: &[Span],
        kind: AccessKind,
    ) -> Option<()> {
        let element = start.element()?;
        let mut bytes = None;
        for input in inputs {
            let mut more = input.bytes;
            if input.element != element {
                let each = self.body.ir.constant(self.width(more), input.element.into());
                let count = self.binary(BinaryOp::UDiv, more, each);
                more = self.bytes_of(count, element)?;
            }
            bytes = Some(bytes.map_or(more, |sum| self.binary(BinaryOp::Add, sum, more)));
        }
        let bytes = bytes.filter(|_| inputs.len() == 1 || name == "merge" || name.starts_with("set_"))?;
        if ONE_FOR_ONE.contains(&name) {
            self.check(call, start.value, Some(bytes), kind);
        } else if AT_MOST_ONE.contains(&name) {
            let bytes = self.up_to(bytes);
            self.check(call, start.value, Some(bytes), kind);
        } else if BACKWARD.contains(&name) {
            let (end, zero) = (self.lowered.value(start.value)?, self.body.ir.constant(self.width(bytes), 0));
            let back = self.binary(BinaryOp::Sub, zero, bytes);
            let address = self.body.ir.define(self.block, self.width(end), Op::Offset(Flags::NONE, end, back));
            self.check_at(CheckKind::Access, call, start.value, address, bytes, kind);
        } else {
            return None;
        }
        Some(())
    }

    /// Checks the characters that a string, a view or a stream is given, with or without their count.
    fn characters(&mut self, call: llvm::Value, name: &str, text: &Argument, arguments: &[Argument]) -> Option<()> {
        let kind = if text.pointer()?.target_is_const() { AccessKind::Read } else { AccessKind::Write };
        match self.counted(text, arguments) {
            Some(span) => {
                // `string::copy` stops at the end of the string.
                let bytes = if name.starts_with("basic_") && name.ends_with("::copy") {
                    self.up_to(span.bytes)
                } else {
                    span.bytes
                };
                self.check(call, text.value, Some(bytes), kind);
            }
            None if kind == AccessKind::Read => {
                self.partial_read(call, text.value, None, text.element()?.try_into().ok()?)?
            }
            None => self.check_as(CheckKind::AtMost, call, text.value, None, kind),
        }
        Some(())
    }

    /// Checks the elements that are passed by reference, as in `std::swap(a[i], a[j])`.
    fn references(&mut self, call: llvm::Value, callee: llvm::Function) {
        for (parameter, argument) in callee.parameters().zip(call.arguments()) {
            let is_element = || {
                is_subscripted(argument, self.layout)
                    || argument.callee().is_some_and(|callee| Names::of_function(callee).ends_with("operator[]"))
            };
            if let size @ 1.. = parameter.referenced_bytes()
                && is_element()
                && let Some(address) = self.lowered.value(argument)
            {
                let is_const = parameter.source_variable().and_then(|it| it.1).is_some_and(SourceType::target_is_const);
                let size = self.body.ir.constant(self.width(address), size.into());
                self.check(call, argument, Some(size), if is_const { AccessKind::Read } else { AccessKind::Write });
            }
        }
    }
}
