//! Which bytes of an object a call may write, where LLVM knows only that it may write some.
//!
//! `Vec::push` passes the vector to a function that grows it, and LLVM then reloads the length and every field beside
//! it. But a local or a `noalias` parameter can be written only through pointers that come from it. If all of those
//! can be followed, into callees too, the writes through them are all that there are.

use octalias_domains::{Interval, Lattice};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::{DataLayout, GepStep, Opcode, Value};

/// How many calls deep a pointer is followed, and through how many uses in each callee.
const DEPTH: u32 = 4;
const USES: usize = 256;

/// The offsets of the bytes that each instruction may write through one pointer. The others write none.
type Writers = FxHashMap<Value, Interval>;

/// The writers of each pointer that has been followed, or `None` if it escapes.
#[derive(Default)]
pub struct Writes(FxHashMap<Value, Option<Writers>>);

impl Writes {
    /// Whether `call` is sure to leave alone the bytes at these offsets from `object`.
    pub fn spares(&mut self, layout: DataLayout, call: Value, object: Value, bytes: Interval) -> bool {
        let is_plain = call.is_call() && call.intrinsic().is_none() && !call.call_effects().returns_twice;
        let misses = |writers: &Writers| writers.get(&call).is_none_or(|written| written.meet(&bytes).is_bottom());
        is_plain && object.is_private_object() && self.writers(layout, object, 0).is_some_and(misses)
    }

    fn writers(&mut self, layout: DataLayout, root: Value, depth: u32) -> Option<&Writers> {
        if !self.0.contains_key(&root) {
            // A recursive call finds this entry, and takes the pointer to escape.
            self.0.insert(root, None);
            let writers = self.follow(layout, root, depth);
            self.0.insert(root, writers);
        }
        self.0[&root].as_ref()
    }

    fn follow(&mut self, layout: DataLayout, root: Value, depth: u32) -> Option<Writers> {
        let (mut pending, mut seen) = (vec![(root, Interval::ZERO)], FxHashSet::default());
        let (mut writers, mut budget) = (Writers::default(), if depth == 0 { usize::MAX } else { USES });
        while let Some((pointer, at)) = pending.pop() {
            for user in pointer.users() {
                budget = budget.checked_sub(1)?;
                let written = match user.opcode()? {
                    Opcode::LLVMLoad | Opcode::LLVMICmp => continue,
                    Opcode::LLVMStore if user.operand(0) != pointer => span(layout.store_size(user.operand(0).ty())),
                    Opcode::LLVMGetElementPtr | Opcode::LLVMPHI | Opcode::LLVMSelect => {
                        pending.extend(seen.insert(user).then(|| (user, at + displacement(layout, user))));
                        continue;
                    }
                    _ if user.is_call() => self.through_call(layout, user, pointer, depth)?,
                    _ => return None,
                };
                let all = writers.entry(user).or_insert(Interval::BOTTOM);
                *all = all.join(&(at + written));
            }
        }
        Some(writers)
    }

    /// The offsets from `pointer` that a call may write through it, unless it lets the pointer escape.
    fn through_call(&mut self, layout: DataLayout, call: Value, pointer: Value, depth: u32) -> Option<Interval> {
        let mut indices =
            (0..).zip(call.arguments()).filter(|argument| argument.1 == pointer).map(|it| it.0).peekable();
        let is_only_argument = call.operands().skip(call.arguments().count()).all(|other| other != pointer);
        indices.peek().filter(|_| is_only_argument)?;
        indices.try_fold(Interval::BOTTOM, |all, index| {
            let effects = call.argument_effects(index);
            let written = match call.intrinsic() {
                _ if !effects.captured && !effects.written => Interval::BOTTOM,
                Some("memcpy" | "memmove" | "memset") => span(call.operand(2).as_bits()),
                _ => self.in_callee(layout, call, index, depth).or((!effects.captured).then_some(Interval::TOP))?,
            };
            Some(all.join(&written))
        })
    }

    fn in_callee(&mut self, layout: DataLayout, call: Value, index: u32, depth: u32) -> Option<Interval> {
        let callee = call.exact_callee().filter(|callee| depth < DEPTH && callee.has_exact_body())?;
        let writers = self.writers(layout, callee.parameters().nth(index as usize)?, depth + 1)?;
        Some(writers.values().fold(Interval::BOTTOM, |all, written| all.join(written)))
    }
}

/// The offsets of so many bytes from a pointer, or of any number.
fn span(size: Option<u64>) -> Interval {
    Interval::between(Some(0), size.map(|size| i128::from(size) - 1))
}

/// How far a pointer may lie from the one that it is made of.
fn displacement(layout: DataLayout, pointer: Value) -> Interval {
    let Some(steps) = pointer.gep_steps(layout).filter(|_| pointer.is_in_bounds()) else { return Interval::TOP };
    let unknown = if pointer.flags().unsigned { Interval::at_least(0) } else { Interval::TOP };
    let bytes = |step| match step {
        GepStep::Field(offset) => Interval::point(offset.into()),
        GepStep::Index(index, stride) => {
            index.as_signed().map_or(unknown, |index| Interval::point(i128::from(index) * i128::from(stride)))
        }
    };
    steps.into_iter().map(bytes).fold(Interval::ZERO, |sum, bytes| sum + bytes)
}
