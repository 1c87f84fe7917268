//! What a call may read and write: the one analysis of call effects.
//!
//! `Vec::push` passes the vector to a function that grows it, and to LLVM that may write any field beside it. But if
//! every pointer made from a parameter can be followed, the writes through them are all that there are:
//!
//! ```text
//! void grow(struct vec *v) { v->cap *= 2; v->data = realloc(v->data, v->cap); }   // writes bytes [0, 15] of `v`
//! ```

use std::collections::BTreeSet;
use std::rc::Rc;

use octalias_domains::{Interval, Lattice};

use super::places::Places;
use crate::ir::Signedness::Unsigned;
use crate::ir::Value;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Callee, Event, Global};

/// The effects of a routine with all that it calls, or of one instruction. Its own variables do not count.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    /// Anything may be done with an argument that has no entry.
    pub parameters: Vec<PointerUse>,
    /// The globals that it writes.
    pub globals: BTreeSet<Global>,
    /// It writes through a pointer into an object that is not known.
    pub elsewhere: bool,
    /// It runs code that is not in sight, which may write whatever has escaped.
    pub foreign: bool,
    /// It reads more than its parameters point to.
    pub reads: bool,
}

/// What is done with a pointer, and with those that are made from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointerUse {
    /// One of them goes where it cannot be followed. What is then done with it is not listed here.
    pub escapes: bool,
    pub read: bool,
    /// The offsets of the bytes that may be written.
    pub written: Interval,
}

impl PointerUse {
    pub const NONE: Self = Self { escapes: false, read: false, written: Interval::BOTTOM };
    pub const ANY: Self = Self { escapes: true, read: true, written: Interval::TOP };
    pub const READ: Self = Self { read: true, ..Self::NONE };

    /// A write of so many bytes, or of any number, from the pointer on.
    pub fn write(size: Option<i128>) -> Self {
        Self { written: Interval::between(Some(0), size.map(|size| size - 1)), ..Self::NONE }
    }

    /// The same, seen from a pointer that lies so many bytes before this one.
    fn moved(self, bytes: Interval) -> Self {
        Self { written: self.written + bytes, ..self }
    }
}

impl Summary {
    /// `of_callee` gives the summary of each call or instruction in the body.
    pub fn new(body: &Body, of_callee: &dyn Fn(Callee) -> Rc<Self>) -> Self {
        Self::with_places(body, &Places::new(body, &body.ir.schedule(&Cfg::new(&body.ir))), of_callee)
    }

    pub(super) fn with_places(body: &Body, places: &Places, of_callee: &dyn Fn(Callee) -> Rc<Self>) -> Self {
        // A parameter that does not simply hold its argument, such as a copy of a struct, is not followed.
        let unused = |parameter: &Option<Value>| PointerUse { escapes: parameter.is_none(), ..PointerUse::NONE };
        let mut summary = Self { parameters: body.parameters.iter().map(unused).collect(), ..Self::default() };
        for (root, _) in places.escapes(body) {
            summary.note(body, Some(root), PointerUse { escapes: true, ..PointerUse::NONE });
        }
        for (_, event) in body.all_events() {
            let (address, done) = match *event {
                Event::Load { address, .. } | Event::Measure { address, .. } => (address, PointerUse::READ),
                Event::Store { address, value, .. } => {
                    (address, PointerUse::write(Some(body.ir.values[value].width.div_ceil(8).into())))
                }
                Event::Fill { address, size: Some(size), .. } => {
                    (address, PointerUse::write(body.ir.as_constant(size, Unsigned)))
                }
                Event::Fill { address, .. } => (address, PointerUse { written: Interval::TOP, ..PointerUse::NONE }),
                Event::Foreign | Event::Forget => {
                    summary.foreign = true;
                    continue;
                }
                _ => {
                    let Some((callee, arguments)) = event.call() else { continue };
                    let inner = of_callee(callee);
                    summary.include(&inner);
                    for (index, &argument) in arguments.iter().enumerate() {
                        let start = argument.map_or(Interval::TOP, |argument| places.pointed_at(argument));
                        summary.note(body, argument.map(|it| places.root(it)), inner.parameter(index).moved(start));
                    }
                    continue;
                }
            };
            let place = places.of(address);
            summary.note(body, Some(place.root), done.moved(places.accessed_at(&place)));
        }
        summary
    }

    /// Adds what is done with a root of the body, or with a pointer that is not modelled.
    fn note(&mut self, body: &Body, root: Option<Value>, done: PointerUse) {
        let writes = !done.written.is_bottom();
        if let Some(index) = body.parameters.iter().position(|&parameter| parameter.is_some() && parameter == root) {
            let all = &mut self.parameters[index];
            all.escapes |= done.escapes;
            all.read |= done.read;
            all.written = all.written.join(&done.written);
        } else if !root.is_some_and(|root| body.is_fresh(root)) {
            self.reads |= done.read;
            match root.and_then(|root| body.global(root)) {
                Some(global) => self.globals.extend(writes.then_some(global)),
                None => self.elsewhere |= writes,
            }
        }
    }

    /// Adds the effects of a callee, but for those through its parameters.
    pub(super) fn include(&mut self, callee: &Self) {
        self.globals.extend(&callee.globals);
        self.elsewhere |= callee.elsewhere;
        self.foreign |= callee.foreign;
        self.reads |= callee.reads;
    }

    pub fn parameter(&self, index: usize) -> PointerUse {
        self.parameters.get(index).copied().unwrap_or(PointerUse::ANY)
    }

    /// Whether it may write through a pointer that it is given or that it finds.
    pub(super) fn writes_through_pointers(&self) -> bool {
        self.foreign || self.elsewhere || self.parameters.iter().any(|parameter| !parameter.written.is_bottom())
    }

    pub fn writes_anything(&self) -> bool {
        self.writes_through_pointers() || !self.globals.is_empty()
    }

    pub fn reads_anything(&self) -> bool {
        self.foreign || self.reads || self.parameters.iter().any(|parameter| parameter.read)
    }
}
