//! Dependences between iterations of an outer loop that lie within one strip.
//!
//! Addresses are polynomials in the iteration counts, as for guards. Two accesses with one stride `s` across the loop
//! are `s * d + e` apart in iterations that are `d` apart, where `e` depends on the inner loops. What is not known of
//! `s` and `e` is tested at run time. Other pairs go to the decision procedure.

use octalias_domains::Interval;
use rustc_hash::FxHashSet;

use super::distribution::Ordering;
use super::{Dependence, Level};
use crate::ir::Signedness::Unsigned;
use crate::ir::cfg::Loop;
use crate::ir::{Access, Block, Value};
use crate::loops::{Bases, Pair};
use crate::plan::guard::{Mode, Moving, Projection, Symbol, as_fixed, lift};
use crate::plan::predicate::Fixed;
use crate::plan::{Cell, WriteBack};
use crate::query::When;
use crate::tuning::SHORTEST_RUN;

/// How an address moves from one iteration to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stride {
    Zero,
    /// On by the size of the access.
    Next,
    Other,
}

pub(super) struct Tester<'a, 'b> {
    projection: &'a mut Projection<'b>,
    /// Whether the region is the one loop that is asked about, so that a footprint is that of one run of it.
    is_one_level: bool,
    /// The pairs that share no byte anywhere in the region.
    apart: FxHashSet<(Access, Access)>,
}

/// An address as `stride * iteration + rest`, for the iterations of one loop.
#[derive(Clone)]
struct Walk {
    stride: Moving,
    rest: Moving,
    size: i128,
    block: Block,
}

impl<'a, 'b> Tester<'a, 'b> {
    pub fn new(projection: &'a mut Projection<'b>, is_one_level: bool) -> Self {
        Self { projection, is_one_level, apart: FxHashSet::default() }
    }

    fn loop_at(&self, header: Block) -> Loop {
        self.projection.cfg.headed_by(header).expect("a level is a loop")
    }

    pub fn writes(&self, access: Access) -> bool {
        self.projection.function.accesses[access].writes
    }

    pub fn size(&self, access: Access) -> Option<u64> {
        let function = self.projection.function;
        function.as_constant(function.accesses[access].size, Unsigned)?.try_into().ok()
    }

    pub fn share_address(&self, a: Access, b: Access) -> bool {
        self.projection.function.accesses[a].address == self.projection.function.accesses[b].address
    }

    pub fn is_in(&self, access: Access, header: Block) -> bool {
        self.projection.cfg.contains(self.loop_at(header), self.projection.function.accesses[access].block)
    }

    pub fn count(&mut self, header: Block) -> Option<Fixed> {
        let l = self.loop_at(header);
        as_fixed(&self.projection.goal(|projection| projection.exact_turns(l))?)?.offset(1)
    }

    /// Sees to it that a loop and those in it end, but for the `finite` ones. Otherwise a later iteration could trap,
    /// where the first would never let it start.
    pub fn see_loops_end(&mut self, header: Block, finite: &[Block]) -> Option<()> {
        let cfg = self.projection.cfg;
        let open = cfg.blocks(self.loop_at(header)).iter().filter(|header| !finite.contains(header));
        open.filter_map(|&header| cfg.headed_by(header))
            .try_for_each(|l| self.projection.goal(|projection| projection.turns(l)).map(drop))
    }

    /// The stride, where values of the loop for which `is_steady` holds count as the same in two iterations.
    fn stride(&mut self, access: Access, l: Loop, mode: Mode, is_steady: &dyn Fn(Symbol) -> bool) -> Stride {
        let find = |projection: &mut Projection| {
            let Walk { stride, rest, size, .. } = projection.in_mode(mode, |projection| projection.walk(access, l))?;
            match stride.as_constant().filter(|_| rest.symbols().all(is_steady))? {
                0 => Some(Stride::Zero),
                bytes => (bytes == size).then_some(Stride::Next),
            }
        };
        self.projection.goal(find).unwrap_or(Stride::Other)
    }

    fn stride_in_mode(&mut self, access: Access, level: &Level, mode: Mode) -> Stride {
        let is_steady = |symbol| !matches!(symbol, Symbol::Value(value, _) if (level.varies)(value));
        self.stride(access, self.loop_at(level.header), mode, &is_steady)
    }

    /// A guess.
    pub fn stride_across(&mut self, access: Access, level: &Level) -> Stride {
        self.stride_in_mode(access, level, Mode::Guess)
    }

    /// A guess, for the innermost loop around the access.
    pub fn stride_along(&mut self, access: Access) -> Stride {
        let (function, cfg) = (self.projection.function, self.projection.cfg);
        let Some(l) = cfg.innermost(function.accesses[access].block) else { return Stride::Other };
        let is_steady =
            |symbol| !matches!(symbol, Symbol::Value(value, _) if cfg.contains(l, function.values[value].block));
        self.stride(access, l, Mode::Guess, &is_steady)
    }

    /// Sees to it that an access moves on by its size, if it seems to.
    pub fn is_consecutive(&mut self, access: Access, level: &Level) -> bool {
        self.stride_across(access, level) == Stride::Next
            && self.stride_in_mode(access, level, Mode::All) == Stride::Next
    }

    /// Leaves out of all later questions the pairs of [`Projection::part_rows`]. Those must be about the whole loop.
    pub fn part_rows(&mut self, pointers: &[(Access, Value)]) -> Result<(), Pair> {
        let pairs = self.projection.part_rows(pointers)?;
        self.apart.extend(pairs.iter().map(|pair| (pair.first, pair.second)));
        Ok(())
    }

    /// Keeps apart the accesses that go through different pointers. The error is a pair for which it cannot.
    pub fn part_objects(&mut self, pointers: &[(Access, Value)]) -> Result<(), Pair> {
        let projection = &mut *self.projection;
        // The pairs by the row that one of their accesses goes into.
        let mut groups: Vec<(_, Vec<Pair>)> = Vec::new();
        let is_open = |pair: &&Pair| pair.bases == Bases::Different && !self.apart.contains(&(pair.first, pair.second));
        for &pair in projection.site.memory.pairs.iter().filter(is_open) {
            let mut row_of = |access| pointers.first().and_then(|_| projection.row_of(access, pointers));
            let row = match [pair.first, pair.second].map(&mut row_of) {
                [Some(_), Some(_)] => return Err(pair),
                [first, second] => first.or(second),
            };
            match groups.iter_mut().find(|group| group.0 == row) {
                Some(group) => group.1.push(pair),
                None => groups.push((row, vec![pair])),
            }
        }
        groups.sort_by_key(|group| group.0);
        for (row, pairs) in groups {
            let part = |projection: &mut Projection| match row {
                Some(row) => projection.keep_rows_apart(row, &pairs),
                None => projection.keep_apart(&pairs),
            };
            if projection.goal(part).is_none() {
                let mut is_known =
                    |pair: &&Pair| [pair.first, pair.second].iter().all(|&it| projection.footprint_is_known(it));
                return Err(*pairs.iter().find(|pair| !is_known(pair)).unwrap_or(&pairs[0]));
            }
            self.apart.extend(pairs.iter().map(|pair| (pair.first, pair.second)));
        }
        Ok(())
    }

    /// Those of a loop of `count` iterations that are left once the tests pass, within a strip of `widest` if that is
    /// given. It stops at the first that no schedule keeps.
    pub fn dependences(&mut self, header: Block, widest: Option<u32>, count: &Fixed) -> Vec<Dependence> {
        let narrower = widest.and_then(|widest| self.projection.draft.min(&Fixed::constant(widest.into()), count));
        let width = narrower.as_ref().unwrap_or(count);
        let (l, mut found) = (self.loop_at(header), Vec::new());
        for &pair in &self.projection.site.memory.pairs {
            let is_inside = self.is_in(pair.first, header) && self.is_in(pair.second, header);
            if is_inside && !self.apart.contains(&(pair.first, pair.second)) {
                found.extend(self.dependence(pair, l, width));
                if found.last().is_some_and(|last: &Dependence| !last.is_level) {
                    break;
                }
            }
        }
        found
    }

    fn dependence(&mut self, pair: Pair, l: Loop, width: &Fixed) -> Option<Dependence> {
        let projection = &mut *self.projection;
        let walks =
            |projection: &mut Projection| Some([projection.walk(pair.first, l)?, projection.walk(pair.second, l)?]);
        if projection.goal(|it| walks(it).filter(|[a, b]| it.is_level(a, b, l))).is_some() {
            return Some(Dependence { pair, is_level: true });
        }
        let in_lanes = |projection: &mut Projection| {
            let [a, b] = walks(projection).filter(|[a, b]| a.stride == b.stride)?;
            projection.attempt(|it| it.in_own_columns(&a, &b, l, width)).or_else(|| {
                projection.extent(&a, &b, l).and_then(|extent| projection.in_own_rows(&a, &b, extent, l, width))
            })
        };
        if projection.goal(in_lanes).is_some()
            || projection.analysis.disjoint(pair.first, pair.second, When::Carried(l)).is_proved()
        {
            return None;
        }
        let in_ragged_rows = |projection: &mut Projection| {
            let [a, b] = walks(projection).filter(|[a, b]| a.stride == b.stride)?;
            let extent = projection.overall_extent(&a, &b, l)?;
            projection.in_own_rows(&a, &b, extent, l, width)
        };
        if self.is_one_level && projection.goal(in_ragged_rows).is_some() {
            return None;
        }
        // Accesses that start side by side, as those of a stencil do, are not going to be apart.
        let starts_apart = |projection: &mut Projection| {
            let [a, b] = projection.in_mode(Mode::First, walks)?;
            let is_alike = projection.in_mode(Mode::Guess, walks).is_some_and(|[a, b]| {
                a.rest.minus(&b.rest).is_some_and(|gap| projection.is_invariant(&gap, l)) && a.stride == b.stride
            });
            (a.rest != b.rest && !is_alike).then(|| projection.keep_apart(&[pair]))?
        };
        if self.is_one_level && projection.goal(starts_apart).is_some() {
            self.apart.insert((pair.first, pair.second));
            return None;
        }
        Some(Dependence { pair, is_level: false })
    }

    /// Whether what a loop does outside the one inside it may be done again for each tile: it only loads what no store
    /// can change, and neither loop hands anything on.
    pub fn may_repeat(&self, outer: &Level, inner: &Level) -> bool {
        let is_outside = |access: &Access| !inner.accesses.contains(access);
        let mut pairs =
            self.projection.site.memory.pairs.iter().filter(|it| is_outside(&it.first) || is_outside(&it.second));
        !(outer.is_scalar || outer.has_results || inner.has_results)
            && outer.accesses.iter().filter(|access| is_outside(access)).all(|&access| !self.writes(access))
            && pairs.all(|pair| self.apart.contains(&(pair.first, pair.second)))
    }

    /// How many units of `bytes` fit into `room` if each iteration of a loop takes that much of each, and at least one.
    pub fn units_in(&mut self, room: u64, bytes: u64, header: Block) -> Option<Fixed> {
        let l = self.loop_at(header);
        let each =
            as_fixed(&self.projection.goal(|projection| projection.turns(l))?)?.offset(1)?.scale(bytes.into())?;
        let draft = &mut self.projection.draft;
        let units = draft.quotient(&Fixed::constant(room.into()), &each)?;
        draft.max(&units, &Fixed::constant(1))
    }

    /// The cells of the inner loops that nothing else in them touches.
    pub fn cells(&mut self, level: &Level) -> Vec<(Block, Cell)> {
        let mut cells = Vec::new();
        for (inner, accesses) in level.inner.iter().flat_map(|inner| inner.cells.iter().map(move |cell| (inner, cell)))
        {
            let (own, projection) = (self.loop_at(inner.header), &*self.projection);
            let is_rival = |pair: &&Pair| {
                accesses.contains(&pair.first) != accesses.contains(&pair.second)
                    && [pair.first, pair.second].iter().all(|&access| self.is_in(access, inner.header))
            };
            let is_apart = |pair: &Pair| {
                self.apart.contains(&(pair.first, pair.second))
                    || projection.analysis.disjoint(pair.first, pair.second, When::Run(own)).is_proved()
            };
            if projection.site.memory.pairs.iter().filter(is_rival).all(is_apart) {
                let is_read = !accesses.iter().all(|&access| self.writes(access));
                let write_back = if accesses.iter().any(|&access| self.writes(access)) {
                    WriteBack::Always
                } else {
                    WriteBack::Never
                };
                cells.push((inner.header, Cell { accesses: accesses.clone(), is_read, write_back }));
            }
        }
        cells
    }
}

impl Projection<'_> {
    fn walk(&mut self, access: Access, l: Loop) -> Option<Walk> {
        let data = &self.function.accesses[access];
        let (stride, rest) = self.form(data.address, Unsigned, data.block)?.factor_out(Symbol::Iteration(l))?;
        let size = self.function.as_constant(data.size, Unsigned).filter(|&size| size > 0)?;
        self.is_invariant(&stride, l).then_some(Walk { stride, rest, size, block: data.block })
    }

    /// For accesses of an innermost loop that keep a constant distance, which comes first to the bytes that they share.
    /// The inner `None` says that they share none.
    pub(super) fn ordering(&mut self, pair: Pair, l: Loop) -> Option<Option<Ordering>> {
        let (a, b) = (self.walk(pair.first, l)?, self.walk(pair.second, l)?);
        let stride = a
            .stride
            .as_constant()
            .filter(|stride| a.stride == b.stride && a.size == b.size && stride.abs() >= a.size)?;
        let gap = a.rest.minus(&b.rest)?.as_constant().filter(|_| self.is_invariant(&a.rest, l))?;
        // Neither goes right round memory.
        let reach = self.turns(l)?.scale(stride.abs())?.offset(gap.abs())?;
        self.require_within(&reach, self.far_from_wrapping(2), self.cfg.header(l))?;
        if gap % stride != 0 {
            return (a.size..=stride.abs() - a.size).contains(&gap.rem_euclid(stride.abs())).then_some(None);
        }
        let is_first = if gap == 0 { self.place(pair.first) <= self.place(pair.second) } else { gap / stride > 0 };
        let (source, sink) = if is_first { (pair.first, pair.second) } else { (pair.second, pair.first) };
        Some(Some(Ordering { source, sink, distance: (gap / stride).unsigned_abs() }))
    }

    /// A number as `slope * iteration + rest` for the last computed of its symbols in a loop, if that is a count.
    fn innermost_term(&self, number: &Moving, l: Loop) -> Option<(Loop, Moving, Moving)> {
        let symbol = self.latest(number)?;
        let Symbol::Iteration(inner) = symbol else { return None };
        let (slope, rest) = number.factor_out(symbol)?;
        (inner != l && self.is_invariant(&slope, l)).then_some((inner, slope, rest))
    }

    /// Whether both go over the same addresses in each iteration, each once, in one loop just inside.
    fn is_level(&mut self, a: &Walk, b: &Walk, l: Loop) -> bool {
        let stands = |walk: &Walk| walk.stride.as_constant() == Some(0);
        let Some((inner, slope, start)) = self.innermost_term(&a.rest, l) else { return false };
        // Such a walk could come back to an address only by going right round memory.
        let moves_on = slope.as_constant().is_some_and(|slope| slope.abs() >= a.size);
        stands(a)
            && stands(b)
            && (&a.rest, a.size) == (&b.rest, b.size)
            && moves_on
            && self.is_invariant(&start, l)
            && self.cfg.parent(inner) == Some(l)
            && self.cfg.innermost(a.block) == Some(inner)
            && self.extent(a, b, l).is_some()
    }

    /// The least and the greatest that a number is in one iteration of a loop, if those are the same in all.
    fn span(&mut self, number: &Moving, l: Loop) -> Option<[Moving; 2]> {
        if self.is_invariant(number, l) {
            return Some([number.clone(), number.clone()]);
        }
        let (inner, slope, rest) = self.innermost_term(number, l)?;
        let falls = slope.terms().first().map_or(slope.constant < 0, |term| term.1 < 0);
        self.require(&slope.scale(if falls { -1 } else { 1 })?, self.cfg.header(inner))?;
        let last = slope.times(&self.turns(inner)?)?.plus(&rest)?;
        let (low, high) = if falls { (last, rest) } else { (rest, last) };
        let ([low, _], [_, high]) =
            (self.attempt(|this| this.span(&low, l))?, self.attempt(|this| this.span(&high, l))?);
        Some([low, high])
    }

    /// The least and the greatest of `a.rest - b.rest`, which are far from wrapping.
    fn extent(&mut self, a: &Walk, b: &Walk, l: Loop) -> Option<[Moving; 2]> {
        let spans = [self.span(&a.rest, l)?, self.span(&b.rest, l)?];
        self.difference(spans, l)
    }

    /// The same by their bounds in the whole region, for the rows of a triangle and for indices that come from data.
    fn overall_extent(&mut self, a: &Walk, b: &Walk, l: Loop) -> Option<[Moving; 2]> {
        let mut span =
            |it: &Walk| Some([lift(&self.least(&it.rest, it.block)?)?, lift(&self.greatest(&it.rest, it.block)?)?]);
        let spans = [span(a)?, span(b)?];
        self.difference(spans, l)
    }

    fn difference(&mut self, [[a_low, a_high], [b_low, b_high]]: [[Moving; 2]; 2], l: Loop) -> Option<[Moving; 2]> {
        let extent = [a_low.minus(&b_high)?, a_high.minus(&b_low)?];
        extent.iter().try_for_each(|end| self.require_within(end, self.far_from_wrapping(2), self.cfg.header(l)))?;
        Some(extent)
    }

    /// The numbers of bytes that leave this many bits of an address to spare.
    fn far_from_wrapping(&self, bits: u8) -> Interval {
        let width =
            self.function.accesses.values().next().map_or(64, |access| self.function.values[access.address].width);
        Interval::new(-(1 << (width - bits)), 1 << (width - bits))
    }

    /// Sees to it that one stride takes each access past all that the other touches in an iteration.
    fn in_own_rows(&mut self, a: &Walk, b: &Walk, extent: [Moving; 2], l: Loop, width: &Fixed) -> Option<()> {
        let ([least, greatest], header) = (extent, self.cfg.header(l));
        // The inner loops would have to run just once.
        if a.stride.as_constant().is_some_and(|stride| stride.abs() <= a.size) && greatest.as_constant().is_none() {
            return None;
        }
        let falls = a.stride.terms().first().map_or(a.stride.constant < 0, |term| term.1 < 0);
        let stride = a.stride.scale(if falls { -1 } else { 1 })?;
        self.require_within(&stride.times(&lift(width)?)?, self.far_from_wrapping(2), header)?;
        self.require(&stride.plus(&least)?.offset(-b.size)?, header)?;
        self.require(&stride.minus(&greatest)?.offset(-a.size)?, header)
    }

    /// Sees to it that the inner loops move both accesses by whole rows, each at least as wide as a strip.
    fn in_own_columns(&mut self, a: &Walk, b: &Walk, l: Loop, width: &Fixed) -> Option<()> {
        let stride = a.stride.as_constant()?.abs();
        let (mut steps, mut rests) = (Vec::new(), [a.rest.clone(), b.rest.clone()]);
        for rest in &mut rests {
            while !self.is_invariant(rest, l) {
                let (_, slope, outer) = self.innermost_term(rest, l)?;
                steps.push(slope);
                *rest = outer;
            }
        }
        let row = steps.first()?;
        let row = row.scale(if row.terms().first().map_or(row.constant < 0, |term| term.1 < 0) { -1 } else { 1 })?;
        if row.as_constant().is_some_and(|row| row < stride * i128::from(SHORTEST_RUN)) {
            return None;
        }
        steps.push(rests[0].minus(&rests[1])?);
        (stride >= a.size.max(b.size) && steps.iter().all(|step| step.is_multiple_of(&row))).then_some(())?;
        self.extent(a, b, l)?;
        self.require_within(&lift(width)?.scale(stride)?, self.far_from_wrapping(2), self.cfg.header(l))?;
        self.require(&row.add_scaled(&lift(width)?, -stride)?, self.cfg.header(l))
    }
}
