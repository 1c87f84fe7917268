//! Calls: of the module's own functions, of allocators, and of code that only its attributes describe.

use octalias_analysis::ir::Signedness::Unsigned;
use octalias_analysis::ir::Word;
use octalias_analysis::ir::program::{Call, Content, Event, Origin};

use super::variables::declared_size;
use super::{Describer, FITS, Labelled, library};
use crate::llvm;

/// Whether a pointer is to `errno`, which library calls change without a word.
pub(super) fn is_errno(pointer: llvm::Value) -> bool {
    pointer.underlying_object().locates_errno()
}

impl Describer<'_> {
    pub(super) fn call(&mut self, call: llvm::Value) -> Option<()> {
        if call.is_marker() {
            return Some(());
        }
        self.overwrite(call);
        match self.module.builder.call(&self.lowered, call) {
            Some(event) => {
                self.library_accesses(call);
                call.arguments().skip(event.arguments.len()).for_each(|argument| self.leak(argument));
                let label = Some(self.module.labels.push(Labelled::Value(call)));
                self.emit(Event::Call(Call { label, ..event }));
                self.allocation(call);
            }
            None => self.foreign_call(call),
        }
        self.resized_vector(call);
        self.undefined_fields(call);
        Some(())
    }

    /// Names the regions that a `memset` or a `memcpy` may write.
    fn overwrite(&mut self, call: llvm::Value) -> Option<()> {
        let (regions, address) = (self.regions.overwritten.get(&call)?.clone(), self.lowered.value(call.operand(0))?);
        let size = self.integer(call.operand(2), Unsigned, self.width(address))?;
        self.emit(Event::Overwrite { address, size, regions });
        Some(())
    }

    /// Says that the struct which a call allocates has just come into being.
    fn undefined_fields(&mut self, call: llvm::Value) -> Option<()> {
        let address = self.lowered.value(call).filter(|_| self.regions.undefined.contains(&call))?;
        self.block = self.lowered.block_of(call.next()?);
        self.emit(Event::Fill { address, size: None, content: Content::Undefined });
        Some(())
    }

    fn foreign_call(&mut self, call: llvm::Value) {
        let (effects, described) = (call.call_effects(), self.library_accesses(call).described);
        let is_library = (self.host.recognise_library(call) || call.intrinsic().is_some() || library::is_listed(call))
            && !effects.never_returns
            && !library::takes_control(call);
        for (index, argument) in (0..).zip(call.arguments()).filter(|(_, argument)| argument.ty().is_pointer()) {
            let address = self.lowered.value(argument).unwrap_or_else(|| self.opaque(Word::top(64)));
            let does = call.argument_effects(index);
            let is_described = described.contains(&index);
            if does.captured
                && !(is_described
                    && call.users().all(|user| user.predicate().is_some())
                    && !library::takes_control(call))
            {
                self.emit(Event::Leak(address));
            }
            if does.written && !is_described {
                self.emit(Event::Fill { address, size: None, content: Content::Unknown });
            }
        }
        if effects.returns_twice {
            self.emit(Event::Forget);
        } else if effects.writes_elsewhere && (!is_library || (self.module.has_callbacks && !library::is_leaf(call))) {
            self.emit(Event::Foreign);
        } else if effects.writes_elsewhere {
            // It may have kept a pointer from an earlier call.
            let address = self.opaque(Word::top(64));
            self.emit(Event::Fill { address, size: None, content: Content::Unknown });
        }
        if is_library && call.next().is_none_or(|next| self.lowered.block_of(next) != self.block) {
            self.body.ir.blocks[self.block].may_stop = false;
        }
        self.allocation(call);
        self.aligned_allocation(call);
        self.thread_local(call);
        self.first_iteration(call);
    }

    fn allocation(&mut self, call: llvm::Value) -> Option<()> {
        let (allocation, pointer) = (call.allocation()?, self.lowered.value(call)?);
        let width = self.width(pointer);
        let mut size = self.integer(call.operand(allocation.size), Unsigned, width)?;
        if let Some(count) = allocation.count() {
            let count = self.integer(call.operand(count), Unsigned, width)?;
            size = self.product(FITS, size, count);
        }
        self.body.origins.insert(pointer, Origin::Object { size, element: None, fresh: allocation.fresh });
        if allocation.zeroed && allocation.fresh && self.module.builder.callee(call).is_none() {
            self.emit(Event::Fill { address: pointer, size: Some(size), content: Content::Zero });
        }
        Some(())
    }

    /// This thread's copy of a variable has the size of the variable.
    fn thread_local(&mut self, call: llvm::Value) -> Option<()> {
        let pointer = self.lowered.value(call).filter(|_| call.intrinsic() == Some("threadlocal.address"))?;
        let size = declared_size(call.operand(0), self.layout)?;
        let size = self.body.ir.constant(self.width(pointer), size.into());
        self.body.origins.insert(pointer, Origin::Object { size, element: None, fresh: false });
        self.body.labels[pointer] = self.body.labels[self.lowered.value(call.operand(0))?];
        Some(())
    }
}
