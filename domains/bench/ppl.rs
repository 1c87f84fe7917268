//! The octagons of the Parma Polyhedra Library, through `ppl.cc`.

use std::ffi::c_void;

unsafe extern "C" {
    safe fn driver_top(variables: usize) -> *mut c_void;
    fn driver_free(octagon: *mut c_void);
    fn driver_assume(octagon: *mut c_void, a: usize, b: usize, bound: i32);
    fn driver_close(octagon: *mut c_void);
    fn driver_close_copy(octagon: *const c_void) -> bool;
    fn driver_close_copy_incrementally(octagon: *const c_void, variable: usize) -> bool;
    fn driver_join(left: *const c_void, right: *const c_void) -> bool;
}

/// Owns one octagon. Its operations work on a copy, and tell whether the result has a point.
pub struct Octagon(*mut c_void);

impl Octagon {
    pub fn top(variables: usize) -> Self {
        Self(driver_top(variables))
    }

    pub fn assume(&mut self, (a, b, bound): crate::Constraint) {
        // SAFETY: the octagon lives until `drop`, and PPL checks the variables.
        unsafe { driver_assume(self.0, a, b, bound) }
    }

    pub fn close(&mut self) {
        // SAFETY: the octagon lives until `drop`.
        unsafe { driver_close(self.0) }
    }

    pub fn close_copy(&self) -> bool {
        // SAFETY: the octagon lives until `drop`.
        unsafe { driver_close_copy(self.0) }
    }

    pub fn close_copy_incrementally(&self, variable: usize) -> bool {
        // SAFETY: the octagon lives until `drop`, and PPL checks the variable.
        unsafe { driver_close_copy_incrementally(self.0, variable) }
    }

    pub fn join(&self, other: &Self) -> bool {
        // SAFETY: both octagons live until `drop`.
        unsafe { driver_join(self.0, other.0) }
    }
}

impl Drop for Octagon {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `driver_top`, and is freed only here.
        unsafe { driver_free(self.0) }
    }
}
