//! What pragmas, the target, the profile and LLVM's own loop analyses say of the cost of a loop. None of it is
//! evidence.

use crate::llvm::{Block, Function, Host, Loop, Value};

unsafe extern "C" {
    fn octalias_is_forced_to_vectorise(of: Loop) -> bool;
    fn octalias_can_mask(host: Host, of: Loop, access: Value) -> bool;
    fn octalias_stride(host: Host, of: Loop, pointer: Value, bytes: &mut i64) -> bool;
    fn octalias_would_miss_wrap(host: Host, of: Loop) -> bool;
    fn octalias_exact_trips(host: Host, of: Loop) -> u32;
    fn octalias_most_trips(host: Host, of: Loop) -> u32;
    fn octalias_has_erratic_trips(host: Host, of: Loop) -> bool;
    fn octalias_cache_bytes(host: Host, function: Function) -> u32;
    fn octalias_is_cold(function: Function) -> bool;
    fn octalias_is_unlikely(from: Block, to: Block) -> bool;
    fn octalias_is_countable(host: Host, of: Loop) -> bool;
    fn octalias_profiled_trips(of: Loop) -> u32;
    fn octalias_can_vectorise_memory(host: Host, of: Loop) -> bool;
}

/// LLVM gives a count that it does not know as zero.
fn known(trips: u32) -> Option<u64> {
    (trips > 0).then_some(trips.into())
}

impl Host {
    /// The size of the second-level cache, or zero if the target does not say.
    pub fn cache_bytes(self, function: Function) -> u64 {
        // SAFETY: both are live.
        unsafe { octalias_cache_bytes(self, function) }.into()
    }

    /// Whether the target can do a load or a store for a vector under a mask.
    pub fn can_mask(self, of: Loop, access: Value) -> bool {
        assert!(access.accessed().is_some());
        // SAFETY: it is a load or a store.
        unsafe { octalias_can_mask(self, of, access) }
    }

    /// The bytes by which a pointer moves in each iteration, if that is a constant.
    pub fn stride(self, of: Loop, pointer: Value) -> Option<i64> {
        assert!(pointer.ty().is_pointer());
        let mut bytes = 0;
        // SAFETY: it is a pointer.
        unsafe { octalias_stride(self, of, pointer, &mut bytes) }.then_some(bytes)
    }

    /// Whether the vectoriser would leave out its test that a narrow counter, such as `i & 7`, does not wrap. LLVM 22
    /// wrongly takes that to follow from the same test of a wider counter that starts no lower. A loop with too many exits
    /// to ask about is taken to be such a one.
    pub fn would_miss_wrap(self, of: Loop) -> bool {
        // SAFETY: both are live.
        of.has_many_exits() || unsafe { octalias_would_miss_wrap(self, of) }
    }

    /// The number of iterations in each run, if that is a constant.
    pub fn exact_trips(self, of: Loop) -> Option<u64> {
        if of.has_many_exits() {
            return None;
        }
        // SAFETY: both are live.
        known(unsafe { octalias_exact_trips(self, of) })
    }

    /// A number of iterations that no run exceeds.
    pub fn most_trips(self, of: Loop) -> Option<u64> {
        // SAFETY: both are live.
        known(unsafe { octalias_most_trips(self, of) })
    }

    /// Whether the number of iterations changes from one run to the next, and not with the counters of the loop around.
    pub fn has_erratic_trips(self, of: Loop) -> bool {
        assert!(of.parent().is_some() && of.latch().is_some());
        // SAFETY: the loop has a parent and a latch.
        unsafe { octalias_has_erratic_trips(self, of) }
    }

    /// Whether LLVM can compute ahead of the loop when each of its exits would be taken.
    pub fn is_countable(self, of: Loop) -> bool {
        // SAFETY: both are live.
        !of.has_many_exits() && unsafe { octalias_is_countable(self, of) }
    }

    /// Whether LLVM's dependence analysis accepts the loop as it is, with run-time checks if need be.
    pub fn can_vectorise_memory(self, of: Loop) -> bool {
        // SAFETY: both are live.
        unsafe { octalias_can_vectorise_memory(self, of) }
    }
}

impl Loop {
    /// Whether a pragma asks for vectors.
    pub fn is_forced_to_vectorise(self) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_is_forced_to_vectorise(self) }
    }

    /// The mean number of iterations in a run, if there is a profile.
    pub fn profiled_trips(self) -> Option<u64> {
        // SAFETY: the loop is live.
        known(unsafe { octalias_profiled_trips(self) })
    }
}

impl Function {
    /// Whether it is marked cold, or a profile never saw it called.
    pub fn is_cold(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_is_cold(self) }
    }
}

impl Block {
    /// Whether branch weights say that control seldom goes on from here to a successor.
    pub fn seldom_goes_to(self, to: Block) -> bool {
        // SAFETY: both are live.
        unsafe { octalias_is_unlikely(self, to) }
    }
}
