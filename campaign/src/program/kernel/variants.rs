//! Inputs just beside one that fits exactly: an element short, a byte shared, a bound under a store.
//!
//! A variant need not be defined. The interpreter drops it if it is not.

use std::ops::Range;

use fastrand::Rng;

use super::input::{Control, Decoy, Input, Region, Spot};
use super::interpret::Trace;
use super::layout;
use super::syntax::*;

/// The spare bytes behind the elements of a run that may stop early. LLVM 22 vectorises a strided load with one wide
/// load, and reads the gap after the last element even if the next iteration stops at its check.
pub const SLACK: usize = 64;

/// A weight, the guards for which it is four times as high, and an edit that gives `None` where it does not apply.
type Edit = (u32, &'static [Guard], fn(&mut Variants, &mut Input) -> Option<()>);

const EDITS: &[Edit] = &[
    (8, &[Guard::Nests, Guard::Rows, Guard::Checks], |it, input| it.shorten(input)),
    (1, &[], |it, input| it.lengthen(input)),
    (4, &[Guard::Inclusive], |it, input| it.nudge_scalar(input)),
    (2, &[Guard::Nests, Guard::Checks], |it, input| it.extreme_scalar(input)),
    (3, &[Guard::Rows], |it, input| it.drop_rows(input)),
    (5, &[Guard::Pushes], |it, input| it.change_capacity(input)),
    (7, &[Guard::Rows, Guard::Blocks, Guard::Wraps], |it, input| it.overlap(input)),
    (6, &[Guard::Fields, Guard::Rows], |it, input| it.bury_control(input)),
];

/// The same for the guards of schedules, which are mostly tests of overlap.
const SCHEDULE_EDITS: &[Edit] = &[
    (8, &[], |it, input| it.shorten(input)),
    (3, &[], |it, input| it.nudge_scalar(input)),
    (2, &[], |it, input| it.extreme_scalar(input)),
    (1, &[], |it, input| it.drop_rows(input)),
    (24, &[], |it, input| it.overlap(input)),
    (1, &[Guard::Tables], |it, input| it.bury_control(input)),
];

pub struct Variants<'v> {
    pub kernel: &'v Kernel,
    pub fitted: &'v Input,
    /// Of the run on `fitted`.
    pub trace: &'v Trace,
    pub random: Rng,
}

/// A row that the run used: its array, its number and its indices.
type Used = (usize, usize, Range<usize>);

impl Variants<'_> {
    pub fn draw(&mut self) -> Option<Input> {
        let mut input = Input { slack: SLACK, ..self.fitted.clone() };
        let weight =
            |(weight, guards, _): &Edit| if guards.contains(&self.kernel.guard) { 4 * weight } else { *weight };
        let edits = if self.kernel.guard.is_for_schedule() { SCHEDULE_EDITS } else { EDITS };
        let edits: Vec<_> = edits.iter().flat_map(|edit| (0..weight(edit)).map(|_| edit.2)).collect();
        // A second edit sets two faults against each other.
        for _ in 0..self.one_of(&[1, 1, 1, 1, 2]) {
            (0..8).find_map(|_| self.one_of(&edits)(self, &mut input))?;
        }
        (input.scalars != self.fitted.scalars
            || input.arrays != self.fitted.arrays
            || input.fields != self.fitted.fields)
            .then_some(input)
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// Often the first or the last of so many.
    fn position(&mut self, count: usize) -> Option<usize> {
        let any = self.random.choice(0..count)?;
        Some(self.one_of(&[0, count - 1, any, any]))
    }

    fn array(&mut self, suits: impl Fn(&Array) -> bool) -> Option<usize> {
        let arrays = &self.kernel.arrays;
        self.random.choice(Vec::from_iter((0..arrays.len()).filter(|&number| suits(&arrays[number]))))
    }

    fn used_row(&mut self, input: &Input, suits: impl Fn(&Array) -> bool) -> Option<Used> {
        let array = self.array(suits)?;
        let rows = self.trace.reach[array].iter().take(input.arrays[array].rows.len()).enumerate();
        let mut used: Vec<Used> = rows.filter_map(|(row, indices)| Some((array, row, indices.clone()?))).collect();
        Some(used.swap_remove(self.position(used.len())?))
    }

    /// Makes one check fail, mostly at the last element.
    fn shorten(&mut self, input: &mut Input) -> Option<()> {
        let (array, row, indices) = self.used_row(input, |array| array.check != Check::Absent)?;
        let any = self.random.choice(1..indices.end + 1)?;
        let cut = self.one_of(&[1, 1, 1, 1, 1, 1, 2, 3, 4, any, any, indices.end]);
        let row = &mut input.arrays[array].rows[row];
        row.length = row.length.min(indices.end.saturating_sub(cut));
        Some(())
    }

    /// Gives an array one element more or, in C, the greatest length of its type for "no limit".
    fn lengthen(&mut self, input: &mut Input) -> Option<()> {
        let (array, row, _) = self.used_row(input, |array| array.length.is_none())?;
        let row = &mut input.arrays[array].rows[row];
        match self.kernel.arrays[array].holder {
            Holder::Slice(ty) if self.kernel.language == Language::C => row.length = ty.highest() as usize,
            _ => *row = Region { length: row.room + 1, capacity: row.room + 1, room: row.room + 1, ..*row },
        }
        Some(())
    }

    fn scalar(&mut self) -> Option<usize> {
        let inputs = self.kernel.parameters().chain(self.kernel.fields());
        self.random.choice(Vec::from_iter(inputs.map(|(number, _)| number)))
    }

    fn nudge_scalar(&mut self, input: &mut Input) -> Option<()> {
        let number = self.scalar()?;
        input.scalars[number] = self.kernel.scalars[number].ty.wrap(input.scalars[number] + self.one_of(&[-1, 1, 1]));
        Some(())
    }

    /// Zero, or a value with which a sum, a product or a truncation wraps to something harmless.
    fn extreme_scalar(&mut self, input: &mut Input) -> Option<()> {
        let number = self.scalar()?;
        let (ty, old, small) = (self.kernel.scalars[number].ty, input.scalars[number], self.random.i128(1..9));
        let (other, bits) = (self.scalar()?, 8 * ty.bytes() as u32);
        let power = 1 << self.one_of(&[bits - 1, bits - 1, bits - 2, bits - 3, bits - 4, bits / 2, bits / 2 - 1]);
        // Times the last value of a counter below `other`, this just wraps.
        let quotient = (1 << bits) / (input.scalars[other] - 1).max(1) + 1;
        let values = [0, 0, -1, -small, -old, ty.highest(), ty.highest() - small, power, power + old, quotient];
        input.scalars[number] = ty.wrap(self.one_of(&values));
        Some(())
    }

    /// Ends a table early, mostly by one row.
    fn drop_rows(&mut self, input: &mut Input) -> Option<()> {
        let array = self.array(|array| array.holder.is_table() && array.check != Check::Absent)?;
        let rows = &mut input.arrays[array].rows;
        let kept = self.position(rows.len())?;
        rows.truncate(self.one_of(&[kept, rows.len() - 1]));
        Some(())
    }

    /// Makes a vector grow, mostly at its last push, or leaves it one element to spare.
    fn change_capacity(&mut self, input: &mut Input) -> Option<()> {
        let array = self.array(|array| matches!(array.holder, Holder::Vector(_)))?;
        let row = &mut input.arrays[array].rows[0];
        let (full, any) = (row.capacity, self.random.choice(row.length..row.capacity)?);
        row.capacity = self.one_of(&[full - 1, full - 1, full - 1, full + 1, any, row.length]);
        // Each growth in C moves the elements to fresh memory.
        row.room = 5 * full + 16;
        Some(())
    }

    /// Moves a row against another: their footprints touch, share one element, or start at or near the same address.
    fn overlap(&mut self, input: &mut Input) -> Option<()> {
        let kernel = self.kernel;
        let (host, host_row, stored) = self.used_row(input, |array| kernel.may_overlap(array) && array.is_written)?;
        let (guest, guest_row, used) = self.used_row(input, |array| kernel.may_overlap(array))?;
        if (host, host_row) == (guest, guest_row) {
            return None;
        }
        let bytes = |array: usize, index: usize| (index * kernel.arrays[array].element.bytes()) as isize;
        let (size, small) = (bytes(guest, 1), self.one_of(&[1, 1, 1, 2, 3, 4, 7, 8, 15, 16]));
        // The distances at which the guest ends where the host starts, and starts where it ends.
        let before = (bytes(host, stored.start) - bytes(guest, used.end)).div_euclid(size);
        let after = (bytes(host, stored.end) - bytes(guest, used.start) + size - 1).div_euclid(size);
        let any = self.random.isize(before..=after);
        let distances = [before, before + 1, before + 1, after, after - 1, after - 1, 0, small, -small, any, any];
        let distance = self.one_of(&distances) * size;
        let start = input.arrays[host].rows[host_row].start?;
        let start = make_room(input, start, -distance);
        let offset = start.offset.checked_add_signed(distance).filter(|offset| offset.is_multiple_of(size as usize))?;
        input.arrays[guest].rows[guest_row].start = Some(Spot { offset, ..start });
        Some(())
    }

    /// Puts fields or headers under the first, the last or another store, or just beside it.
    fn bury_control(&mut self, input: &mut Input) -> Option<()> {
        let kernel = self.kernel;
        let (host, row, index) = self.trace.stores[self.position(self.trace.stores.len())?];
        let movable = layout::controls(input).map(|(control, _)| control).filter(|&control| {
            layout::extent(kernel, input, control).0 > 0
                && (kernel.language == Language::C || control == Control::Fields)
        });
        let control = self.random.choice(Vec::from_iter(movable))?;
        // Two structures that overlap would break C's rules for their members.
        let is_first =
            layout::controls(input).all(|(_, spot)| spot.buffer % 2 == 1 || spot.buffer + 1 == input.fills.len());
        if !kernel.may_overlap(&kernel.arrays[host]) || !is_first {
            return None;
        }
        let ((bytes, alignment), size) = (layout::extent(kernel, input, control), kernel.arrays[host].element.bytes());
        let (bytes, any) = (bytes as isize, self.random.usize(..bytes) as isize);
        // How far into the structure the store lands.
        let depth = self.one_of(&[-(size as isize), 0, 0, any, any, any / 8 * 8, any / 8 * 8, bytes - 1, bytes]);
        let (start, distance) = (input.arrays[host].rows.get(row)?.start?, (index * size) as isize - depth);
        // The host moves by whole elements, so that the structure is aligned as near as can be to where it should be.
        let start = make_room(input, start, 8 - distance);
        let wanted = start.offset.checked_add_signed(distance)?;
        let padding = (wanted.next_multiple_of(alignment) - wanted) / size * size;
        let is_alone = input.arrays.iter().flat_map(|it| &it.rows).filter_map(|row| row.start);
        let is_alone = is_alone.filter(|other| other.buffer == start.buffer).count() == 1;
        let start = if is_alone { start.plus(padding) } else { start };
        input.arrays[host].rows[row].start = Some(start);
        let offset = start.offset.checked_add_signed(distance)? / alignment * alignment;
        *input.spot_mut(control) = Spot { offset, ..start };
        self.add_decoys(input, control, (host, row), offset as isize - start.offset as isize);
        Some(())
    }

    /// Puts a decoy as far into the same row of each other array as the original is into its host.
    fn add_decoys(&mut self, input: &mut Input, of: Control, (host, row): (usize, usize), distance: isize) {
        let change = self.one_of(&[-3, -1, -1, 1, 2]);
        for array in (0..input.arrays.len()).filter(|&array| array != host) {
            let rows = &input.arrays[array].rows;
            let Some(start) = rows.get(row).or(rows.first()).and_then(|row| row.start) else { continue };
            if start.buffer == 2 * array && self.kernel.may_overlap(&self.kernel.arrays[array]) {
                let start = make_room(input, start, -distance);
                let at = Spot { offset: start.offset.saturating_add_signed(distance), ..start };
                input.decoys.push(Decoy { of, at, change });
            }
        }
    }
}

/// Moves all that lies in a buffer, so that so many bytes come before a spot. Gives where that spot is then.
fn make_room(input: &mut Input, spot: Spot, bytes: isize) -> Spot {
    let shift = usize::try_from(bytes - spot.offset as isize).unwrap_or(0).next_multiple_of(8);
    let arrays = input.arrays.iter_mut();
    let spots = arrays.flat_map(|it| it.rows.iter_mut().filter_map(|row| row.start.as_mut()).chain([&mut it.headers]));
    let spots = spots.chain(input.decoys.iter_mut().map(|decoy| &mut decoy.at)).chain([&mut input.fields]);
    spots.filter(|other| other.buffer == spot.buffer).for_each(|other| other.offset += shift);
    spot.plus(shift)
}
