//! Phis that shrink or grow by a factor in each iteration, and so get to the end of their range within as many
//! iterations as they have bits.
//!
//! ```text
//! do digits[count++] = value % base; while (value /= base);
//! ```
//!
//! The phi's range is followed one iteration after the other, until it stays as it is or is empty.

use std::rc::Rc;

use octalias_domains::{Interval, Lattice};
use smallvec::SmallVec;

use crate::invariants::Invariants;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{BinaryOp, Block, Cast, Flags, Op, Value, Word};
use crate::tuning::GEOMETRIC_OPERATIONS;

/// At index `k`, what a phi can be in iteration `k` and in all later ones, under its own reading.
pub(crate) type Tails = Rc<[Interval]>;

/// An operation on the way from a phi to its next value.
enum Link {
    /// With the values of the other operand.
    Binary(BinaryOp, Flags, Word),
    Cast(Cast, u8),
}

impl Invariants<'_> {
    /// `None` unless each iteration scales the phi. If it is `defined`, so was each earlier value of it.
    pub(crate) fn tails(&self, phi: Value, defined: bool) -> Option<Tails> {
        let known = self.geometric.borrow().get(&(phi, defined)).cloned();
        known.unwrap_or_else(|| {
            let found = self.find_tails(phi, defined);
            self.geometric.borrow_mut().insert((phi, defined), found.clone());
            found
        })
    }

    fn find_tails(&self, phi: Value, defined: bool) -> Option<Tails> {
        let data = &self.function.values[phi];
        let l = self.cfg.natural_loop_at(data.block)?;
        let (entry, latch) = (self.cfg.only_entry(l)?, self.cfg.only_latch(l)?);
        let links = self.links(phi, latch)?;
        let (always, going_on) = (self.range(phi, data.block), self.range(phi, latch));
        let step = |word: Word| links.iter().rev().fold(word.meet(&going_on), |word, link| link.apply(word, defined));

        let mut words = vec![self.range(self.input(phi, entry)?, entry).meet(&always)];
        let mut last = words[0];
        // A set that holds its own image holds all later values. Going on only makes it smaller.
        while let next = step(last).meet(&always)
            && next != last
        {
            if words.len() > usize::from(data.width) + 1 {
                next.leq(&last).then_some(())?;
                break;
            }
            words.push(next);
            last = next;
        }
        let mut tails: Vec<Interval> = words.iter().map(|word| word.range(self.reading(phi))).collect();
        (1..tails.len()).rev().for_each(|k| tails[k - 1] = tails[k - 1].join(&tails[k]));
        (tails.first() != tails.last()).then(|| tails.into())
    }

    /// The operations from the next value of a phi back to the phi, if one of them scales.
    fn links(&self, phi: Value, latch: Block) -> Option<SmallVec<[Link; GEOMETRIC_OPERATIONS]>> {
        use BinaryOp::*;
        let is_from_phi = |value: Value| self.usage.filter(value).meets(self.usage.filter(phi));
        let carrier = |value: Value| match self.function.values[value].op {
            Op::Binary(Add | Mul, _, a, b) if !is_from_phi(a) => Some(b),
            Op::Binary(_, _, a, _) | Op::Cast(_, _, a) => Some(a),
            _ => None,
        };
        let path = std::iter::successors(self.input(phi, latch), |&value| carrier(value));
        let path: SmallVec<[Value; 8]> = path.take(GEOMETRIC_OPERATIONS + 1).collect();
        let scales = |&value: &Value| {
            matches!(self.function.values[value].op, Op::Binary(UDiv | SDiv | LShr | AShr | Mul | Shl, ..))
        };
        if path.last() != Some(&phi) || !path.iter().any(scales) {
            return None;
        }
        let link = |pair: &[Value]| match self.function.values[pair[0]].op {
            Op::Binary(op, flags, a, b) => {
                Some(Link::Binary(op, flags, self.range(if a == pair[1] { b } else { a }, latch)))
            }
            Op::Cast(cast, ..) => Some(Link::Cast(cast, self.function.values[pair[0]].width)),
            _ => None,
        };
        path.windows(2).map(link).collect()
    }
}

impl Link {
    fn apply(&self, word: Word, defined: bool) -> Word {
        match *self {
            Self::Cast(cast, width) => word.cast(cast, width),
            Self::Binary(op, flags, other) => {
                let promised = [Signed, Unsigned].into_iter().filter(|&reading| defined && flags.no_wrap(reading));
                let kept = promised.map(|reading| Word::binary_no_wrap(op, word, other, reading));
                kept.fold(Word::binary(op, word, other), |all, one| all.meet(&one))
            }
        }
    }
}
