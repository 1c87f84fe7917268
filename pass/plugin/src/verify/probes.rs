//! Inserts run-time checks into one function, in LLVM's terms alone.
//!
//! A check is a call to the support in `runtime.ll`. No block is added or split, so the function's loops and
//! dominators stay as they were.

use rustc_hash::FxHashMap;

use super::poison::Shadows;
use crate::llvm::IntPredicate::*;
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Function, Host, Loop, Loops, Module, Reference, Type, Value};

/// How many values a failed check can print.
const SHOWN: usize = 6;

/// The executions of some accesses that are compared with each other.
pub enum Scope {
    /// Those in different iterations of one run of the loop.
    Carried(Loop),
    /// Those in one run of the loop.
    Run(Loop),
    /// Those since the latest of these instructions was reached.
    Since(Vec<Value>),
}

/// An access that must not overlap any on the opposite side. It may be on both.
pub struct Member {
    pub reference: Reference,
    pub sides: [bool; 2],
    /// A bit, computed ahead of the access, without which it does not count.
    pub only_if: Option<Value>,
}

/// A value that a failed check prints.
pub struct Shown {
    pub name: String,
    pub value: Value,
    pub signed: bool,
}

pub struct Probes {
    pub function: Function,
    pub loops: Loops,
    pub shadows: Shadows,
    counters: FxHashMap<Loop, Value>,
    /// Whether the function has been given a check.
    pub used: bool,
}

impl Probes {
    /// None for a function that cannot take checks.
    pub fn new(host: Host, function: Function) -> Option<Self> {
        // A call in a funclet would need to name it.
        let is_funclet = |i: Value| matches!(i.opcode(), Some(LLVMCatchSwitch | LLVMCleanupPad));
        let fits = !function.name().starts_with("octalias.")
            && !function.has_attribute("naked")
            && function.module().layout().address_width().is_some()
            && !function.instructions().any(is_funclet);
        let (shadows, counters) = (Shadows::new(function), FxHashMap::default());
        fits.then(|| Self { function, loops: host.loops(function), shadows, counters, used: false })
    }

    pub fn module(&self) -> Module {
        self.function.module()
    }

    pub fn word(&self) -> Type {
        self.module().int_type(64)
    }

    pub fn bit(&self, set: bool) -> Value {
        self.module().bit(set)
    }

    fn call(&mut self, before: Value, name: &str, arguments: &[Value]) {
        let module = self.module();
        if module.function(name).is_none() {
            let size = format!("i{}", module.layout().address_width().unwrap_or(64));
            module.link(&include_str!("runtime.ll").replace("SIZE", &size));
        }
        self.used = true;
        Builder::before(before).call(module.function(name).expect("the support defines it"), arguments);
    }

    /// A format for `printf` that states the claim as it is, and then has the `details`.
    fn format(&self, at: Value, claim: &str, details: &str) -> Value {
        let text = format!("octalias: wrong claim at {} in {}: {claim}", place(at), self.function.name());
        self.module().string(&format!("{}{details}\n", text.replace('%', "%%")))
    }

    /// Fails ahead of an instruction unless a bit is set.
    pub fn check(&mut self, before: Value, holds: Value, claim: &str, shown: &[Shown]) {
        let (b, shown) = (Builder::before(before), &shown[..shown.len().min(SHOWN)]);
        let line = |s: &Shown| format!("\n  {} = %ll{}", s.name.replace('%', "%%"), if s.signed { 'd' } else { 'u' });
        let mut arguments =
            vec![b.freeze(holds), self.format(before, claim, &shown.iter().map(line).collect::<String>())];
        arguments.extend(shown.iter().map(|shown| b.resize(b.freeze(shown.value), self.word(), shown.signed)));
        arguments.resize(2 + SHOWN, self.word().constant(0));
        self.call(before, "octalias.check", &arguments);
    }

    /// How many times the current run of the loop has taken a back edge.
    pub fn iteration(&mut self, of: Loop) -> Value {
        let (header, word) = (of.header(), self.word());
        *self.counters.entry(of).or_insert_with(|| {
            let counter = Builder::before(header.instructions().next().expect("a finished block")).phi(word);
            let next = Builder::before(header.terminator()).binary(LLVMAdd, counter, word.constant(1));
            for from in header.predecessors() {
                counter.add_incoming(from, if of.contains(from) { next } else { word.constant(0) });
            }
            counter
        })
    }

    /// Fails when members on opposite sides touch one byte in the scope.
    pub fn keep_apart(&mut self, members: &[Member], scope: Scope, claim: &str) {
        let (word, zero) = (self.word(), self.word().constant(0));
        let variable = Builder::before(start(self.function.entry())).variable(zero);
        let openings = match scope {
            Scope::Since(ref points) => points.iter().map(|&point| (point, self.bit(true))).collect(),
            Scope::Carried(of) | Scope::Run(of) => {
                let (iteration, point) = (self.iteration(of), start(of.header()));
                vec![(point, Builder::before(point).compare(LLVMIntEQ, iteration, zero))]
            }
        };
        for (point, now) in openings {
            self.call(point, "octalias.open", &[variable, now]);
        }
        for &Member { reference, sides, only_if } in members {
            let (at, b) = (reference.instruction, Builder::before(reference.instruction));
            let Some((address, size)) = self.extent(reference) else { continue };
            let size = only_if.map_or(size, |counts| b.select(counts, size, zero));
            let (stamp, exempt, details) = match scope {
                Scope::Carried(of) => {
                    let stamp = b.binary(LLVMAdd, self.iteration(of), word.constant(1));
                    (stamp, stamp, "\n  the byte at %#llx is touched in iterations %llu and %llu")
                }
                _ => (word.constant(1), zero, "\n  both touch the byte at %#llx"),
            };
            let mask = word.constant(i64::from(sides[0]) | i64::from(sides[1]) << 1);
            let (address, format) = (b.freeze(b.resize(address, word, false)), self.format(at, claim, details));
            self.call(at, "octalias.touch", &[variable, mask, address, size, stamp, exempt, format]);
        }
    }

    /// The address and the number of bytes of a load, a store, a copy or a fill.
    pub fn extent(&self, Reference { instruction, writes, .. }: Reference) -> Option<(Value, Value)> {
        if let Some((address, ty)) = instruction.accessed() {
            let size = self.word().constant(self.module().layout().store_size(ty)? as i64);
            return (writes == instruction.has_opcode(LLVMStore)).then_some((address, size));
        }
        let address = match (instruction.intrinsic()?, writes) {
            ("memcpy" | "memcpy.inline" | "memmove" | "memset" | "memset.inline", true) => instruction.operand(0),
            ("memcpy" | "memcpy.inline" | "memmove", false) => instruction.operand(1),
            _ => return None,
        };
        Some((address, Builder::before(instruction).resize(instruction.operand(2), self.word(), false)))
    }

    /// Makes the function's own promises agree with its checks. Returns whether it has any.
    pub fn finish(self) -> bool {
        if self.used {
            for promise in ["memory", "willreturn", "speculatable", "nosync", "nofree"] {
                self.function.remove_attribute(promise);
            }
            // Without these, no two variables take turns in one stack slot.
            let marks_lifetime = |i: &Value| matches!(i.intrinsic(), Some("lifetime.start" | "lifetime.end"));
            self.function.instructions().filter(marks_lifetime).collect::<Vec<_>>().into_iter().for_each(Value::erase);
        }
        self.used
    }
}

/// The first instruction of a block that another may be put before.
pub fn start(block: Block) -> Value {
    let is_fixed = |i: &Value| matches!(i.opcode(), Some(LLVMPHI | LLVMLandingPad));
    block.instructions().find(|i| !is_fixed(i)).expect("a finished block")
}

/// Where an instruction was written, or else another of its block.
pub fn place(at: Value) -> String {
    let mut locations = std::iter::once(at).chain(at.block().instructions()).filter_map(Value::location);
    match locations.find(|location| location.line != 0) {
        Some(location) => format!("{}:{}", location.file, location.line),
        None => at.block().function().module().name(),
    }
}
