//! Bounds what is loaded from a local array by all that is stored in it, in any order.
//!
//! ```text
//! for (i = 1; i <= 258; i++) heap[i] = i;   ...   heap[k] = heap[2 * k];   ...   weight[heap[1]]
//! ```
//!
//! An entry that was never written is `undef`. A branch or an address that depends on it is undefined behaviour, and
//! one that does not is the same as if the entry were in range. So the ranges say which edges are taken, and no more.

use octalias_domains::{Interval, Lattice, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::history::History;
use super::{Assumptions, HostAliases};
use crate::config::Config;
use crate::invariants::Invariants;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Content, Event, Label};
use crate::ir::{Block, Op, Value, Word};
use crate::tuning::{CONTENT_CHECKS, CONTENT_GROUPS, CONTENT_ROUNDS, CONTENT_SOURCES};

/// What the host knows of local variables.
pub trait Locals: HostAliases {
    /// Whether a pointer is the start of one. It holds nothing when it comes into being.
    fn is_local(&self, pointer: Value) -> bool;

    /// What an instruction leaves, from its first argument on, in whole entries of `size` bytes.
    fn content(&self, instruction: Label, size: i128) -> Content;
}

/// The entries of one width at some offsets in one variable.
struct Group {
    root: Value,
    offsets: Scalar,
    size: i128,
    stored: Vec<(Value, Block)>,
    values: Word,
}

struct Contents {
    groups: Vec<Group>,
    /// The group of each load.
    loads: FxHashMap<Value, usize>,
}

/// Narrows the loads from local arrays, before they are forwarded. Says whether there were any.
pub fn bound_contents(body: &mut Body, cfg: &Cfg, host: &dyn Locals, config: Config) -> bool {
    let mut contents = Contents::new(body, cfg, host);
    if contents.loads.is_empty() || !contents.solve(&Invariants::new(&body.ir, config)) {
        return false;
    }
    let mut narrowed = false;
    for (&load, &group) in &contents.loads {
        if let Op::Opaque(known) = &mut body.ir.values[load].op
            && let both = known.meet(&contents.groups[group].values)
            && !both.is_bottom()
        {
            narrowed |= std::mem::replace(known, both) != both;
        }
    }
    narrowed
}

impl Contents {
    fn new(body: &Body, cfg: &Cfg, host: &dyn Locals) -> Self {
        let history = History::new(body, cfg, Assumptions::Host(host));
        let mut contents = Self { groups: Vec::new(), loads: FxHashMap::default() };
        let mut known: Vec<((Value, Scalar, u8), Option<usize>)> = Vec::new();
        for (block, event) in body.all_events().filter(|event| cfg.is_reachable(event.0)) {
            let Event::Load { address, result, .. } = *event else { continue };
            let (place, width) = (history.places.of(address), body.ir.values[result].width);
            let is_followed = |root| host.is_local(root) && !history.has_escaped(root, block);
            if !is_followed(place.root) || history.places.may_wrap(address) {
                continue;
            }
            let key = (place.root, place.offsets(), width);
            if known.len() < CONTENT_GROUPS && known.iter().all(|known| known.0 != key) {
                let group = Group::new(body, cfg, &history, host, key);
                known.push((key, group.is_some().then_some(contents.groups.len())));
                contents.groups.extend(group);
            }
            let group = known.iter().find(|known| known.0 == key).and_then(|known| known.1);
            contents.loads.extend(group.map(|group| (result, group)));
        }
        contents
    }

    /// Grows the values of the groups until they hold all that is stored. Says whether they got there.
    fn solve(&mut self, invariants: &Invariants) -> bool {
        (0..CONTENT_ROUNDS).any(|_| {
            let mut is_stable = true;
            for index in 0..self.groups.len() {
                let Group { ref stored, values, .. } = self.groups[index];
                let of = |&(value, at)| self.sources(invariants, value, at, &mut Vec::new(), &mut { CONTENT_SOURCES });
                let more = stored.iter().map(of).filter(|word| !word.leq(&values)).reduce(|a, b| a.join(&b));
                is_stable &= more.is_none();
                self.groups[index].values = more.map_or(values, |more| more.join(&values));
            }
            // An entry that is never written has no range to be taken for, and may be any number.
            for group in self.groups.iter_mut().filter(|group| group.values.is_bottom()).take(usize::from(is_stable)) {
                (group.values, is_stable) = (Word::top(group.values.width()), false);
            }
            is_stable
        })
    }

    /// What a value can be, if loads find only what their groups hold so far. The phis on `path` add nothing new.
    fn sources(&self, invariants: &Invariants, value: Value, at: Block, path: &mut Vec<Value>, fuel: &mut u32) -> Word {
        let (own, data) = (invariants.range(value, at), &invariants.function.values[value]);
        let none = Word::bottom(data.width);
        *fuel = fuel.saturating_sub(1);
        own.meet(&match data.op {
            _ if let Some(&group) = self.loads.get(&value) => self.groups[group].values,
            _ if path.contains(&value) => none,
            _ if *fuel == 0 => own,
            Op::Cast(cast, _, a) => self.sources(invariants, a, at, &mut Vec::new(), fuel).cast(cast, data.width),
            Op::Select(_, a, b) => {
                [a, b].iter().fold(none, |all, &arm| all.join(&self.sources(invariants, arm, at, path, fuel)))
            }
            Op::Phi(ref inputs) => {
                path.push(value);
                let live = inputs.iter().filter(|input| invariants.cfg.is_reachable(input.0));
                let all = live.fold(none, |all, &(from, it)| all.join(&self.sources(invariants, it, from, path, fuel)));
                path.pop();
                all
            }
            _ => own,
        })
    }
}

impl Group {
    /// `None` unless each write that may touch an entry is known to set the whole of it.
    fn new(
        body: &Body,
        cfg: &Cfg,
        history: &History,
        host: &dyn Locals,
        (root, offsets, width): (Value, Scalar, u8),
    ) -> Option<Self> {
        let (places, size) = (&history.places, i128::from(width.div_ceil(8)));
        let mut group = Self { root, offsets, size, stored: Vec::new(), values: Word::bottom(width) };
        let reads = |event: &Event| matches!(*event, Event::Load { address, .. } if places.root(address) == root);
        let is_read_in = |block: Block| body.events[block].iter().any(reads);
        let mut open: Vec<Block> = cfg.order().iter().copied().filter(|&block| is_read_in(block)).collect();
        let mut live = FxHashSet::from_iter(open.iter().copied());
        while let Some(block) = open.pop() {
            open.extend(cfg.predecessors(block).iter().filter(|&&before| live.insert(before)));
        }
        // A value may be checked only after it is stored, as long as that is before it can be loaded.
        // After `setjmp`, any call may lead back to a load.
        let jumps_back = body.all_events().any(|(_, event)| matches!(event, Event::Forget));
        let past_check = |&block: &Block| {
            let mut ways = cfg.successors(block).iter().filter(|next| live.contains(next));
            let next = *ways.next().filter(|_| ways.next().is_none() && !is_read_in(block) && !jumps_back)?;
            (cfg.predecessors(next).len() == 1).then_some(next)
        };
        for (block, event) in body.all_events().filter(|event| cfg.is_reachable(event.0)) {
            match *event {
                Event::Store { address, value, .. } if places.root(address) == root => {
                    let own = body.ir.values[value].width;
                    let shifts = group.shifts(places.of(address).offsets(), own.div_ceil(8).into());
                    if !shifts.is_bottom() {
                        (own == width && shifts.as_point() == Some(0)).then_some(())?;
                        let checked = std::iter::successors(Some(block), past_check).take(CONTENT_CHECKS).last();
                        group.stored.push((value, checked?));
                    }
                }
                Event::Instruction { label, ref arguments } => {
                    let writes = |(index, argument): (usize, &Option<Value>)| {
                        argument.filter(|&it| places.root(it) == group.root).is_some_and(|argument| {
                            let bytes = places.pointed_at(argument) + host.summary(label).parameter(index).written;
                            !group.shifts(bytes.into(), 1).is_bottom()
                        })
                    };
                    if arguments.iter().enumerate().any(writes) {
                        match host.content(label, size) {
                            Content::Undefined => {}
                            Content::Zero if group.is_aligned(places.of(arguments[0]?).offsets()) => {
                                group.values = Word::constant(width, 0);
                            }
                            _ => return None,
                        }
                    }
                }
                _ => {}
            }
        }
        Some(group)
    }

    /// Whether these offsets and those of the entries are all whole entries apart.
    fn is_aligned(&self, offsets: Scalar) -> bool {
        (offsets - self.offsets).leq(&Scalar::TOP.scale(self.size))
    }

    /// By how much so many bytes at one of `offsets` may start after an entry that they overlap.
    fn shifts(&self, offsets: Scalar, size: i128) -> Scalar {
        (offsets - self.offsets).meet(&Interval::new(1 - size, self.size - 1).into())
    }
}
