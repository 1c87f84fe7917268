//! Overruns in the regions of OpenMP.
//!
//! The IR of a parallel loop shows only that a thread gets some of its iterations, so nothing in it must overrun. But a
//! team may have one thread, which runs the program as if it had no pragmas. What must overrun there is a bug. Nothing
//! else is taken from that view.

use octalias_report::{Access, AccessVerdict, Report};

/// What clang puts after the name of a function, for a region in it.
const OUTLINED: &str = ".omp_outlined";

/// The flags under which the pragmas start no threads, if some access in a region is undecided.
pub fn serial_flags(report: &Report, flags: &[String]) -> Option<Vec<String>> {
    let is_openmp = |flag: &&String| *flag == "-fopenmp" || flag.starts_with("-fopenmp=");
    let serial = flags.iter().filter(|flag| !is_openmp(flag)).cloned();
    let is_needed = flags.iter().any(|flag| is_openmp(&flag)) && report.accesses.iter().any(is_undecided);
    is_needed.then(|| serial.chain(["-fopenmp-simd", "-D_OPENMP=202011"].map(String::from)).collect())
}

fn is_undecided(access: &Access) -> bool {
    access.verdict == AccessVerdict::Unknown && access.function.contains(OUTLINED)
}

pub fn add_serial_overruns(report: &mut Report, serial: Report) {
    for overrun in serial.accesses.into_iter().filter(|access| access.verdict == AccessVerdict::Unsafe) {
        let is_same = |access: &&mut Access| access.location == overrun.location && access.kind == overrun.kind;
        if let Some(access) = report.accesses.iter_mut().filter(is_same).find(|access| is_undecided(access)) {
            *access = overrun;
        }
    }
}

/// Names the findings of a region after the function that it is written in.
pub fn name_regions(report: &mut Report) {
    let accesses = report.accesses.iter_mut().map(|access| &mut access.function);
    for function in accesses.chain(report.loops.iter_mut().map(|found| &mut found.function)) {
        function.truncate(function.find(OUTLINED).unwrap_or(function.len()));
    }
}
