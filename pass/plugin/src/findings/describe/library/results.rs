//! What the C library promises of results that have nothing to do with a buffer, and of the arguments of `main`.

use octalias_analysis::ir::Signedness::Unsigned;
use octalias_analysis::ir::program::{Event, Origin};
use octalias_analysis::ir::{Op, Word};
use octalias_domains::Interval;

use super::{Describer, name};
use crate::llvm;

impl Describer<'_> {
    pub(super) fn result_range(&mut self, call: llvm::Value, name: &str) -> Option<()> {
        let range = match name.trim_end_matches("_unlocked") {
            "getc" | "fgetc" | "getchar" => Interval::new(-1, 255),
            "rand" | "random" | "lrand48" => Interval::new(0, i32::MAX.into()),
            _ => return None,
        };
        let result = self.lowered.value(call).filter(|_| call.ty().int_width() >= Some(32))?;
        self.body.ir.values[result].op = Op::Opaque(Word::wrapping(self.width(result), range.into()));
        Some(())
    }

    /// For a function that has been described.
    pub fn program_arguments(&mut self, function: llvm::Function) -> Option<()> {
        let is_start = function.name() == "main" && function.as_value().users().next().is_none();
        // A freestanding program may start in any way.
        (is_start && !function.is_local() && !function.has_attribute("no-builtins")).then_some(())?;
        let mut parameters = function.parameters();
        let count = parameters.next().filter(|count| count.ty().int_width().is_some())?;
        let vector = parameters.next().filter(|vector| vector.ty().is_pointer())?;
        let (count, vector) = (self.lowered.value(count)?, self.lowered.value(vector)?);
        (self.width(count) <= self.width(vector)).then(|| self.body.receive_program_arguments(count, vector))
    }

    /// `posix_memalign` stores a new object through its first argument.
    pub fn aligned_allocation(&mut self, call: llvm::Value) -> Option<()> {
        (name(call)? == "posix_memalign" && call.arguments().count() == 3).then_some(())?;
        let address = self.lowered.value(call.operand(0)).filter(|_| call.operand(0).ty().is_pointer())?;
        let width = self.width(address);
        let (size, value) = (self.integer(call.operand(2), Unsigned, width)?, self.opaque(Word::top(width)));
        self.body.origins.insert(value, Origin::Object { size, element: None, fresh: true });
        self.emit(Event::Store { address, value, label: None, region: None });
        Some(())
    }
}
