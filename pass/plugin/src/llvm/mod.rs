//! A thin layer over inkwell, LLVM's C API and the shim, so that the rest of the plugin has no `unsafe`.
//!
//! A handle is a pointer that LLVM gave out, and is never null. Every `SAFETY` comment here relies on it being
//! *live*, which holds if callers keep two rules:
//!
//! - A handle to an instruction or a block is not used once that is erased, as [`Host::run_passes`] may do to any.
//! - A handle to an analysis or to its parts ([`Loop`], [`Aliases`]) is not used after [`Host::invalidate`].
//!
//! A method that suits only one kind of value checks the kind.

/// Declares a `Copy` wrapper of a pointer.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($raw:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(transparent)]
        pub struct $name($raw);

        #[allow(dead_code, reason = "not every handle needs both")]
        impl $name {
            pub(in crate::llvm) fn new(raw: $raw) -> Option<Self> {
                (!raw.is_null()).then_some(Self(raw))
            }

            pub(in crate::llvm) fn raw(self) -> $raw {
                self.0
            }
        }
    };
}

mod analyses;
mod debug;
mod edit;
mod ir;

pub use self::analyses::alias::{Aliases, Origin, Reference, TypeTags};
pub use self::analyses::host::{Dominators, Host, time_span};
pub use self::analyses::loops::{Loop, Loops};
pub use self::analyses::remark::Remark;
pub use self::debug::location::Location;
pub use self::debug::records::SourceRecord;
pub use self::debug::source::{SourceKind, SourceType};
pub use self::edit::builder::Builder;
pub use self::edit::outline::OUTLINED;
pub use self::edit::transaction::{Transaction, step};
pub use self::ir::function::{Block, Function, Module};
pub use self::ir::instruction::{Flags, GepStep};
pub use self::ir::types::{DataLayout, Type};
pub use self::ir::value::Value;
pub use llvm_sys::{LLVMIntPredicate as IntPredicate, LLVMOpcode as Opcode};

/// Text that the other side owns.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Text {
    data: *const u8,
    size: usize,
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self { data: text.as_ptr(), size: text.len() }
    }
}

impl Text {
    /// # Safety
    /// The text must outlive `'a`.
    unsafe fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the caller vouches for the lifetime, and only empty text can be null.
        if self.size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.data, self.size) } }
    }

    /// # Safety
    /// The text must be live.
    pub unsafe fn to_owned(self) -> String {
        // SAFETY: it is copied at once.
        String::from_utf8_lossy(unsafe { self.bytes() }).into_owned()
    }
}
