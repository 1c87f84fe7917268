//! The goal that pairs of accesses share no byte while the region runs.

use super::projection::{Moving, Projection, Symbol};
use crate::ir::Signedness::Unsigned;
use crate::ir::{Access, Value};
use crate::loops::Pair;
use crate::plan::predicate::{Fixed, Test};
use crate::tuning::{FOOTPRINT_GAP, FOOTPRINT_PAIRS};

/// The bytes from `start` up to, and without, `end`, both modulo 2^`width`.
#[derive(Clone)]
struct Footprint {
    start: Fixed,
    end: Fixed,
    width: u8,
}

impl Footprint {
    /// Grows to cover another that lies a small constant away.
    fn absorb(&mut self, other: &Self) -> bool {
        let is_near = |a: &Fixed, b: &Fixed| a.terms() == b.terms() && a.constant.abs_diff(b.constant) <= FOOTPRINT_GAP;
        let is_near = is_near(&self.start, &other.start) && self.end.terms() == other.end.terms()
            || is_near(&self.end, &other.end) && self.start.terms() == other.start.terms();
        if is_near {
            self.start.constant = self.start.constant.min(other.start.constant);
            self.end.constant = self.end.constant.max(other.end.constant);
        }
        is_near
    }

    /// They overlap just if the last byte of one is less than both sizes together past the first byte of the other.
    fn apart_from(&self, other: &Self) -> Option<Test> {
        let value = self.end.minus(&other.start)?.offset(-1)?;
        let bound = self.end.minus(&self.start)?.plus(&other.end.minus(&other.start)?)?.offset(-1)?;
        (self.width == other.width).then_some(Test::NotBelow { value, width: self.width, bound })
    }
}

/// What an address adds to a row pointer, if it goes into that row.
pub(crate) fn within_row(address: &Moving, row: Value) -> Option<Moving> {
    let (factor, offset) = address.factor_out(Symbol::Value(row, Unsigned))?;
    (factor.as_constant() == Some(1)).then_some(offset)
}

impl Projection<'_> {
    pub fn keep_apart(&mut self, pairs: &[Pair]) -> Option<()> {
        let mut footprints: Vec<Footprint> = Vec::new();
        let mut members: Vec<(Access, usize)> = Vec::new();
        let mut tested: Vec<[usize; 2]> = Vec::new();
        for pair in pairs {
            let mut sides = [0; 2];
            for (side, access) in sides.iter_mut().zip([pair.first, pair.second]) {
                if !members.iter().any(|member| member.0 == access) {
                    let own = self.footprint(access)?;
                    let index = footprints.iter_mut().position(|footprint| footprint.absorb(&own));
                    members.push((access, index.unwrap_or(footprints.len())));
                    footprints.extend(index.is_none().then_some(own));
                }
                *side = members.iter().find(|member| member.0 == access)?.1;
            }
            sides.sort_unstable();
            if !tested.contains(&sides) {
                tested.push(sides);
            }
        }
        if tested.len() > FOOTPRINT_PAIRS || tested.iter().any(|[a, b]| a == b) {
            return None;
        }
        tested.into_iter().try_for_each(|[a, b]| self.test(footprints[a].apart_from(&footprints[b])?))
    }

    pub fn footprint_is_known(&mut self, access: Access) -> bool {
        self.goal(|this| this.footprint(access)).is_some()
    }

    fn footprint(&mut self, access: Access) -> Option<Footprint> {
        let data = &self.function.accesses[access];
        let address = self.form(data.address, Unsigned, data.block)?;
        let width = self.function.values[data.address].width;
        let in_row = |(row, rows): &(Value, [Fixed; 2])| Some((within_row(&address, *row)?, rows.clone()));
        let Some((offset, [least, greatest])) = self.spanned.iter().find_map(in_row) else {
            let [start, end] = self.reach(access, &address)?;
            return Some(Footprint { start, end, width });
        };
        let [start, end] = self.reach(access, &offset)?;
        Some(Footprint { start: start.plus(&least)?, end: end.plus(&greatest)?, width })
    }

    /// The least that an offset of an access is, and the greatest that it is with the size added.
    pub fn reach(&mut self, access: Access, offset: &Moving) -> Option<[Fixed; 2]> {
        let data = &self.function.accesses[access];
        let end = offset.plus(&self.number(data.size, Unsigned, data.block)?)?;
        Some([self.least(offset, data.block)?, self.greatest(&end, data.block)?])
    }
}
