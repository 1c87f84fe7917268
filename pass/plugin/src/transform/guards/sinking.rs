//! Moves the stores of a block to its end, once a guard has shown that accesses through different pointers are apart.
//!
//! That needs no metadata. With no store between them, LLVM merges equal loads and vectorises neighbouring accesses.

use octalias_analysis::loops::Bases;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::{Block, Opcode, Reference, Value};
use crate::lower::Overlaps;
use crate::tuning::FEWEST_SUNK_STORES;

#[derive(Clone)]
pub struct Sinking {
    /// The loads that find what a store of the block has written, each with that store.
    forwarded: Vec<(Value, Value)>,
    /// The stores that a later one overwrites.
    dead: Vec<Value>,
    /// The others, in their new order.
    stores: Vec<Value>,
    /// In instructions.
    pub gain: u64,
}

fn is_store(instruction: &Value) -> bool {
    instruction.has_opcode(Opcode::LLVMStore)
}

/// Unrolling may leave each access its own copy of one address.
fn is_same_base(a: Value, b: Value) -> bool {
    let is_address = |base: Value| base.has_opcode(Opcode::LLVMGetElementPtr);
    a == b || (is_address(a) && is_address(b) && a.operands().eq(b.operands()))
}

impl Sinking {
    /// Whether a block only computes, loads and stores, and loads after a store. It needs no alias analysis.
    pub fn may_suit(block: Block) -> bool {
        let end = block.terminator();
        let from_first_store = || block.instructions().skip_while(|it| !is_store(it)).filter(|&it| it != end);
        from_first_store().filter(is_store).count() >= FEWEST_SUNK_STORES
            && from_first_store().filter(|it| it.has_opcode(Opcode::LLVMLoad)).count() >= FEWEST_SUNK_STORES
            && block.instructions().all(|it| it.is_simple_access() || it.is_inert() || it == end)
            && block.instructions().all(|it| !it.has_opcode(Opcode::LLVMLandingPad))
            && from_first_store().all(|it| it.intrinsic() != Some("experimental.noalias.scope.decl"))
    }

    /// No plan for the block gains more. It needs no alias analysis.
    pub fn greatest_gain(block: Block) -> u64 {
        let (mut places, mut lanes) = (FxHashSet::default(), FxHashMap::<_, usize>::default());
        let accesses = block.instructions().filter(|it| it.is_simple_access());
        let repeated = accesses.filter(|access| !places.insert(access.accessed())).count();
        for store in block.instructions().filter(|it| is_store(it) && it.operand(0).is_instruction()) {
            let (object, value) = (Reference::new(store, true).origin().object, store.operand(0));
            *lanes.entry((object, value.ty(), value.opcode().map(|it| it as u32))).or_default() += 1;
        }
        let has_lanes = lanes.values().any(|&count| count >= FEWEST_SUNK_STORES);
        (repeated / 2 + if has_lanes { block.instructions().count() / 3 } else { 0 }) as u64
    }

    /// `overlaps` has all pairs that may overlap in one execution of the block.
    pub fn plan(block: Block, overlaps: &Overlaps) -> Option<Self> {
        let bases: FxHashMap<(Value, Value), Bases> =
            overlaps.instructions().map(|(a, b, bases)| ((a, b), bases)).collect();
        let meets =
            |store: Value, later: Value| bases.get(&(store, later)).is_some_and(|&bases| bases != Bases::Different);
        let mut plan = Self { forwarded: Vec::new(), dead: Vec::new(), stores: Vec::new(), gain: 0 };
        let (mut loaded, mut repeated, mut blocked) = (FxHashSet::default(), 0, 0);
        for access in block.instructions().filter(|it| it.is_simple_access()) {
            let latest = plan.stores.iter().rposition(|&store| meets(store, access));
            let is_same_place = latest.is_some_and(|latest| plan.stores[latest].accessed() == access.accessed());
            match latest {
                _ if is_store(&access) => {
                    plan.dead.extend(latest.filter(|_| is_same_place).map(|latest| plan.stores.remove(latest)));
                    plan.stores.push(access);
                }
                Some(latest) if is_same_place => plan.forwarded.push((access, plan.stores[latest])),
                Some(_) => return None,
                None if !loaded.insert(access.accessed()) => repeated += 1,
                None => blocked += usize::from(plan.stores.iter().any(|&store| bases.contains_key(&(store, access)))),
            }
        }
        // Stores into one object keep their order, so any two that may meet do.
        let object = |store: Value| Reference::new(store, true).origin();
        let mut objects: Vec<Value> = Vec::new();
        for &store in &plan.stores {
            objects.extend(Some(object(store).object).filter(|it| !objects.contains(it)));
        }
        plan.stores.iter().all(|&store| object(store).is_sole).then_some(())?;
        plan.stores.sort_by_key(|&store| objects.iter().position(|&it| it == object(store).object));

        let is_alike = |a: &Value, b: &Value| {
            let (x, y) = (a.operand(0), b.operand(0));
            is_same_base(object(*a).base, object(*b).base)
                && x.ty() == y.ty()
                && x.is_instruction()
                && x.opcode() == y.opcode()
        };
        let in_lanes: usize =
            plan.stores.chunk_by(is_alike).map(<[_]>::len).filter(|&lanes| lanes >= FEWEST_SUNK_STORES).sum();
        let is_vectorised = blocked >= FEWEST_SUNK_STORES && 2 * in_lanes > plan.stores.len();
        let by_vectors = if is_vectorised { block.instructions().count() / 3 } else { 0 };
        plan.gain = ((repeated + plan.forwarded.len() + plan.dead.len()) / 2 + by_vectors) as u64;
        (plan.gain > 0).then_some(plan)
    }

    pub fn apply(&self) {
        self.forwarded.iter().for_each(|&(load, store)| load.forward_from(store));
        self.dead.iter().for_each(|store| store.erase());
        self.stores.iter().for_each(|store| store.move_before(store.block().terminator()));
    }
}
