//! The pointer arguments of library functions that no table knows. How far the function goes is not known, so each
//! that may be a buffer gets a finding that says so.

use octalias_analysis::ir::program::CheckKind;
use octalias_findings::AccessKind;

use super::{Covered, Describer, parameter_types, takes_control};
use crate::findings::describe::arrays::pointee_type;
use crate::findings::is_system;
use crate::llvm::{self, SourceKind, SourceType};

/// Functions that only pass a pointer on, or give its memory back.
#[rustfmt::skip]
const NO_ACCESS: &[&str] = &[
    "free", "realloc", "reallocarray", "mmap", "mmap64", "mremap", "munmap", "mprotect", "madvise", "malloc_usable_size",
    "pthread_create", "pthread_exit", "pthread_setspecific", "dlclose", "__assert_fail",
];

/// Functions that reach a buffer through a pointer in what they are given.
const INDIRECT: [&str; 8] = ["getline", "getdelim", "strsep", "iconv", "mbsrtowcs", "wcsrtombs", "recvmsg", "sendmsg"];

/// How the C++ ABI starts the names of `operator new` and `operator delete`.
const OPERATORS: [&str; 4] = ["_Znw", "_Zna", "_Zdl", "_Zda"];

impl Describer<'_> {
    pub(super) fn unlisted(&mut self, call: llvm::Value, name: &str, covered: &Covered) -> Option<()> {
        let callee = call.callee().filter(|_| call.intrinsic().is_none())?;
        let is_library = is_system(callee) || (self.host.recognise_library(call) && !takes_control(call));
        // The C++ library's inline functions keep pointers far more often than they follow them.
        let is_template = callee.has_body() && name.starts_with("_Z");
        if !is_library || is_template || NO_ACCESS.contains(&name) || OPERATORS.iter().any(|op| name.starts_with(op)) {
            return None;
        }
        let (parameters, types): (Vec<_>, _) = (callee.parameters().collect(), parameter_types(callee));
        let has_count = call.arguments().any(|argument| argument.ty().int_width().is_some());
        for (index, pointer) in (0..).zip(call.arguments()).filter(|(_, argument)| argument.ty().is_pointer()) {
            let (does, ty) = (call.argument_effects(index), types.get(index as usize).copied().flatten());
            let is_reference = parameters.get(index as usize).is_some_and(|it| it.referenced_bytes() > 0);
            let is_text = !has_count && pointer.string_size().is_some();
            let is_data = !pointer.is_zero() && pointer.as_function().is_none();
            if is_data
                && !(covered.contains(index) || is_reference || is_text || does.copied)
                && (self.is_buffer(pointer, ty, call.arguments().nth(index as usize + 1)) || INDIRECT.contains(&name))
            {
                let writes = does.written && !ty.is_some_and(SourceType::target_is_const);
                let kind = if writes { AccessKind::Write } else { AccessKind::Read };
                self.check_as(CheckKind::AtMost, call, pointer, None, kind);
            }
        }
        Some(())
    }

    /// Whether an argument is more than a handle such as a `FILE *`, or the address of one variable of the right size.
    /// The `next` argument may be a count, which asks for more than one.
    fn is_buffer(&self, pointer: llvm::Value, parameter: Option<SourceType>, next: Option<llvm::Value>) -> bool {
        let variable = pointee_type(pointer, self.layout).filter(|ty| ty.as_array().is_none());
        let Some(target) = parameter.and_then(SourceType::target).filter(|target| target.size() != 1) else {
            return parameter.is_some() || variable.is_some() || !self.is_handle(pointer);
        };
        let is_counted =
            next.is_some_and(|next| next.ty().int_width().is_some()) && target.kind() != SourceKind::Pointer;
        let is_whole =
            !is_counted && variable.and_then(|ty| self.layout.alloc_size(ty)).is_some_and(|size| size >= target.size());
        let object = pointer.underlying_object();
        let is_in_sight = object.variable_type().is_some() || object.allocation().is_some();
        let is_va_list = target.name().contains("va_list");
        target.size() != 0 && !is_whole && !is_va_list && (is_in_sight || target.kind() != SourceKind::Record)
    }

    /// Whether a pointer is declared to point to a struct.
    fn is_handle(&self, pointer: llvm::Value) -> bool {
        self.names.declared_type(pointer).and_then(SourceType::target).is_some_and(|ty| ty.kind() == SourceKind::Record)
    }
}
