//! The memory that a module controls: *regions*, all of whose writes are in sight.
//!
//! A points-to analysis (`flow`) is fed from the module (`reader`). It finds which locations outside code can reach,
//! and `audit` adds those that are written as something else than they are. What is left falls into classes: the
//! locations that one access may go to are one. The cells of one type in a class are a region (`classes`).

mod allocators;
mod audit;
mod classes;
mod flow;
mod reader;
mod records;

use cranelift_entity::PrimaryMap;
use octalias_analysis::ir::program::{Premises, Region, RegionData};
use octalias_findings::Assumption;
use rustc_hash::{FxHashMap, FxHashSet};

use self::allocators::Allocators;
use crate::findings::interface::PrivateHeaders;
use crate::llvm::{Function, Host, Value};

#[derive(Default)]
pub struct Regions {
    pub data: PrimaryMap<Region, RegionData>,
    /// Of loads and stores.
    pub(super) accessed: FxHashMap<Value, Region>,
    /// Of the calls of `memset`, `memcpy` and `memmove`.
    pub(super) overwritten: FxHashMap<Value, Vec<Region>>,
    /// The allocations of structs with such fields that leave them uninitialised.
    pub(super) undefined: FxHashSet<Value>,
}

impl Regions {
    /// `functions` are all that their module defines, and there is at least one. Past the budget there are no regions.
    pub fn new(host: Host, functions: &[Function], headers: &PrivateHeaders) -> Self {
        let mut refuted = FxHashSet::default();
        loop {
            let allocators = Allocators::new(functions, &refuted);
            let (mut flow, facts) = reader::read(host, functions, headers, &allocators);
            loop {
                if flow.solve().is_none() {
                    return Self::default();
                }
                if !audit::audit(&mut flow, &facts) {
                    break;
                }
            }
            let calls = audit::refuted_hooks(&flow, &facts, &allocators);
            if calls.is_empty() {
                return classes::regions(&flow, &facts);
            }
            refuted.extend(calls);
        }
    }
}

const ASSUMPTIONS: [Assumption; 3] = [Assumption::PrivateStructs, Assumption::Allocators, Assumption::EffectiveTypes];

fn premise(assumption: Assumption) -> Premises {
    Premises(1 << assumption as u8)
}

pub fn assumptions(premises: Premises) -> Vec<Assumption> {
    ASSUMPTIONS.into_iter().filter(|&assumption| premises | premise(assumption) == premises).collect()
}
