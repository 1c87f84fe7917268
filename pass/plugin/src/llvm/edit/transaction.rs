//! Makes the changes to a function all or nothing.

use std::cell::{Cell, OnceCell};
use std::ffi::c_void;

use crate::llvm::{Function, Host, OUTLINED, Text};

handle! {
    /// A copy of a function's body and attributes.
    Snapshot(*mut c_void)
}

unsafe extern "C" {
    fn octalias_take_snapshot(function: Function) -> Snapshot;
    fn octalias_restore_snapshot(snapshot: Snapshot, function: Function, outlined: Text);
    fn octalias_drop_snapshot(host: Host, snapshot: Snapshot);
    fn octalias_is_valid(function: Function) -> bool;
}

/// With this attribute, a function's transaction panics after that many steps. It is there for the tests.
const INJECT_PANIC: &str = "octalias-inject-panic";

thread_local! {
    static STEPS_TO_PANIC: Cell<Option<u32>> = const { Cell::new(None) };
}

/// Counts one step of a transaction. Every wrapper that changes IR calls it.
pub fn step() {
    if let Some(steps) = STEPS_TO_PANIC.take() {
        assert!(steps > 0, "injected panic");
        STEPS_TO_PANIC.set(Some(steps - 1));
    }
}

/// Unless it is committed, dropping it puts the function back as it was. So a panic undoes the changes as it unwinds,
/// and no handle into the function's body may outlive it.
pub struct Transaction {
    host: Host,
    function: Function,
    snapshot: OnceCell<Snapshot>,
    is_committed: bool,
}

impl Transaction {
    /// Costs nothing until [`Self::will_change`].
    pub fn new(host: Host, function: Function) -> Self {
        let steps = function.has_attribute(INJECT_PANIC).then(|| function.attribute_value(INJECT_PANIC));
        STEPS_TO_PANIC.set(steps.map(|steps| steps.parse().unwrap_or(0)));
        Self { host, function, snapshot: OnceCell::new(), is_committed: false }
    }

    /// Must come before the first change.
    pub fn will_change(&self) {
        // SAFETY: the function is live and has a body.
        self.snapshot.get_or_init(|| unsafe { octalias_take_snapshot(self.function) });
    }

    pub fn commit(mut self) {
        step();
        self.is_committed = true;
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        STEPS_TO_PANIC.set(None);
        let Some(&snapshot) = self.snapshot.get() else { return };
        if !self.is_committed {
            // The analyses point into the blocks that are about to go.
            self.host.invalidate(self.function);
            // SAFETY: it is a snapshot of this function, whose instructions are each in a block of it.
            unsafe { octalias_restore_snapshot(snapshot, self.function, OUTLINED.into()) };
        }
        // SAFETY: this is its one owner.
        unsafe { octalias_drop_snapshot(self.host, snapshot) }
    }
}

impl Function {
    /// Whether LLVM's verifier accepts it.
    pub fn is_valid(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_is_valid(self) }
    }
}
