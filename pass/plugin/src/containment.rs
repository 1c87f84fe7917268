//! Keeps a panic from reaching the host compiler.
//!
//! As the panic unwinds, the open [`Transaction`](crate::llvm::Transaction) puts its function back as it was.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static LAST_PANIC: Cell<String> = const { Cell::new(String::new()) };
}

/// Runs `work`. If it panics, prints one warning that names `subject` and returns `None`.
pub fn contain<R>(subject: impl FnOnce() -> String, work: impl FnOnce() -> R) -> Option<R> {
    // The plugin has its own copy of the standard library, so this is not rustc's hook.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        panic::set_hook(Box::new(|panic| {
            let place = panic.location().map(|place| format!(" ({place})")).unwrap_or_default();
            LAST_PANIC.set(format!("{}{place}", panic.payload_as_str().unwrap_or("panic")));
        }))
    });
    let result = panic::catch_unwind(AssertUnwindSafe(work)).ok();
    if result.is_none() {
        // Not an LLVM diagnostic, which -Werror would turn into a failed build.
        print(&format!("octalias: warning: skipped {} after an internal error: {}\n", subject(), LAST_PANIC.take()));
    }
    result
}

/// Writes to standard error in one piece. Unlike `eprint!`, it does not panic if the stream is closed.
pub fn print(text: &str) {
    let _ = std::io::Write::write_all(&mut std::io::stderr(), text.as_bytes());
}
