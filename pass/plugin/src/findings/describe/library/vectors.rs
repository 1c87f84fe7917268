//! The members of `std::vector` that set its size. Their code is too large to inline, so their promise is stated here.
//!
//! libstdc++ and libc++ both start a vector with a pointer to its first element and one past its last.

use octalias_analysis::ir::Signedness::Unsigned;
use octalias_analysis::ir::program::{Event, Origin};
use octalias_analysis::ir::{Flags, Op, Word};

use super::algorithms::{is_in_std, plain_name};
use super::{Describer, name, parameter_types};
use crate::findings::describe::FITS;
use crate::findings::names::Names;
use crate::llvm::{self, SourceKind, SourceType};

impl Describer<'_> {
    /// After `resize(n)` or `assign(n, x)`, a vector has `n` elements.
    pub fn resized_vector(&mut self, call: llvm::Value) -> Option<()> {
        let callee = call.callee().filter(|_| name(call).is_some_and(|name| is_in_std(&name)))?;
        let class = parameter_types(callee).first().copied()??.target()?;
        let member = Names::of_function(callee);
        let sets_size = matches!(plain_name(member.rsplit("::").next()?).as_str(), "resize" | "assign");
        let (vector, count) = (call.arguments().next()?, call.arguments().nth(1)?);
        if !sets_size || !class.name().starts_with("vector<") || class.name().starts_with("vector<bool,") {
            return None;
        }
        let vector = self.lowered.value(vector)?;
        let (width, element) = (self.width(vector), element_size(class)?);
        // An allocator with a state would lie among the pointers.
        if class.size() != 3 * u64::from(width / 8) || count.ty().int_width() != Some(width.into()) {
            return None;
        }
        // The promise holds where the call has returned, and not thrown.
        let next = match call.next() {
            Some(next) => next,
            None => {
                call.block().successors().next().filter(|it| it.predecessors().count() == 1)?.instructions().next()?
            }
        };
        let (count, home) = (self.integer(count, Unsigned, width)?, self.block);
        self.block = Some(self.lowered.block_of(next)).filter(|&block| block != home)?;
        let [element, second] = [element, u64::from(width / 8)].map(|it| self.body.ir.constant(width, it.into()));
        let (first, size) = (self.opaque(Word::top(width)), self.product(FITS, count, element));
        self.body.origins.insert(first, Origin::AtLeast { size });
        let [end, end_field] = [(first, size), (vector, second)]
            .map(|(base, bytes)| self.body.ir.define(self.block, width, Op::Offset(Flags::NSW, base, bytes)));
        let store = |(address, value)| Event::Store { address, value, label: None, region: None };
        self.body.events[self.block].splice(..0, [(vector, first), (end_field, end)].map(store));
        self.block = home;
        Some(())
    }
}

/// That of what the first scalar in a class points to.
fn element_size(class: SourceType) -> Option<u64> {
    let pointer = std::iter::successors(Some(class), |ty| Some(ty.member(0, ty.size())?.1)).last()?;
    pointer.target().filter(|_| pointer.kind() == SourceKind::Pointer).map(SourceType::size).filter(|&size| size > 0)
}
