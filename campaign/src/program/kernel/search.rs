//! Finds the inputs of a kernel: draws its scalars, runs it on ample arrays, cuts those to fit, and varies the result.

use fastrand::Rng;

use super::Run;
use super::input::{Input, Placement, Region, Spot};
use super::interpret::{self, Trace};
use super::syntax::*;
use super::variants::{SLACK, Variants};
use crate::program::input::Fill;
use crate::program::interpret::Ending;
use crate::program::number::Type;

/// The search ends when it has this many runs, has drawn this many inputs, or has run this many statements.
const RUNS: usize = 64;
const DRAWS: usize = 24;
const STEPS: usize = 200_000;

/// How many variants of one fitted input are tried.
const ATTEMPTS: usize = 12;

/// The sizes of an array that is not cut yet.
const AMPLE_LENGTH: usize = 4096;
const AMPLE_ROWS: usize = 56;
const AMPLE_COLUMNS: usize = 96;
/// The rows and the columns of a table that a loop with [`Role::Strips`] may walk in either direction.
const AMPLE_FOR_STRIPS: (usize, usize) = (88, 136);

/// Runs of the kernel that are defined, unless too few of them get past its checks.
pub fn runs(kernel: &Kernel, mut random: Rng) -> Option<Vec<Run>> {
    let (mut runs, mut steps, mut complete) = (Vec::<Run>::new(), 0, 0);
    // Without overlaps nearly every variant fails a check, and about half of all runs should pass. A schedule needs
    // many trip counts on the fast side of its guard.
    let may_overlap = kernel.arrays.iter().any(|array| kernel.may_overlap(array));
    let kept = if may_overlap && !kernel.guard.is_for_schedule() { 4 } else { 2 };
    for draw in 0..DRAWS {
        if runs.len() >= RUNS || steps > STEPS || draw > 3 * complete + 3 {
            break;
        }
        let mut run = |input: &Input| {
            let (run, trace) = interpret::run(kernel, input);
            steps += trace.steps;
            (run, trace)
        };
        let mut input = ample(kernel, &mut random);
        let (Some(Run { outcome, .. }), trace) = run(&input) else { continue };
        let returns = matches!(outcome.ending, Ending::Returns(SITES..));
        fit(kernel, &mut input, &trace, &mut random);
        input.slack = if returns { 0 } else { SLACK };
        let (Some(fitted), trace) = run(&input) else { continue };
        runs.push(fitted);
        if !returns || outcome.accesses < 2 {
            continue;
        }
        complete += 1;
        let mut variants = Variants { kernel, fitted: &input, trace: &trace, random: random.fork() };
        runs.extend((0..ATTEMPTS).filter_map(|_| run(&variants.draw()?).0).take(kept));
    }
    (complete >= 2).then_some(runs)
}

/// Small values are likelier in a wide span.
fn within((least, most): Span, random: &mut Rng) -> usize {
    let most = if most - least > 64 && random.bool() { least + (most - least) / 8 } else { most };
    random.usize(least..=most)
}

/// Mostly at or just beside the end of a strip. The widest strip is of 128 bytes.
fn strips(random: &mut Rng) -> i128 {
    let whole = [4, 8, 8, 12, 16, 16, 24, 32, 32, 32, 40, 48, 64, 64, 72, 80, 128][random.usize(..17)];
    match random.u32(..12) {
        0 => random.i128(0..8),
        1..4 => random.i128(8..=80),
        _ => whole + [-1, 0, 0, 1, 1, 2, 3][random.usize(..7)],
    }
}

fn pitch(width: i128, random: &mut Rng) -> i128 {
    let (beside, strip) = (random.i128(-1..=1), 1 << random.u32(1..7));
    match random.u32(..24) {
        0 => 0,
        1..3 => -(width + beside),
        3..6 => width - [1, 1, 2][random.usize(..3)],
        6..10 => strip + beside,
        _ => width + [0, 0, 0, 1, 2, 3, 4, 8][random.usize(..8)],
    }
}

fn scalar(Scalar { ty, home }: Scalar, earlier: &[i128], random: &mut Rng) -> i128 {
    let (Home::Parameter(role) | Home::Field(role)) = home else { return 0 };
    let near = random.i128(0..40);
    ty.wrap(match role {
        Role::Between(_) if random.u32(..24) == 0 => random.i128(0..3),
        Role::Between(span) => within(span, random) as i128,
        Role::Strips => strips(random),
        Role::Pitch(width) => pitch(earlier[width.0], random),
        Role::Origin { pitch, rows } => {
            let backwards = -Type::I32.wrap(earlier[pitch.0]);
            backwards.max(0) * (earlier[rows.0] + 1) + random.i128(0..3)
        }
        Role::Mask if random.u32(..6) == 0 => random.i128(-1..100),
        Role::Mask => (1 << random.u32(0..9)) - 1,
        Role::First => {
            let top = ty.highest();
            [0, near, ty.lowest(), -near / 2, top - near, top - near, top - near, top / 2 - near / 2][random.usize(..8)]
        }
        Role::Last(first) => match (earlier[first.0], random.u32(..16)) {
            (first, 0) => first + random.i128(-1..=0),
            (_, 1) => ty.highest(),
            (first, 2..5) => (first + near + 8).min(ty.highest() - 1),
            (first, _) => (first + near + 8).min(ty.highest()),
        },
    })
}

/// An input whose arrays are apart, and long unless their length steers the kernel.
fn ample(kernel: &Kernel, random: &mut Rng) -> Input {
    let mut scalars = Vec::new();
    kernel.scalars.iter().for_each(|&it| scalars.push(scalar(it, &scalars, random)));
    let (mut arrays, mut fills) = (Vec::new(), Vec::new());
    let zeros = Fill { base: 0, spread: 1, salt: 0 };
    let table = if kernel.guard.is_for_schedule() { AMPLE_FOR_STRIPS } else { (AMPLE_ROWS, AMPLE_COLUMNS) };
    for (number, array) in kernel.arrays.iter().enumerate() {
        let (count, room) = if array.holder.is_table() { table } else { (1, AMPLE_LENGTH) };
        let count = array.rows.map_or(count, |span| within(span, random));
        let row = |at: usize| Region {
            start: Some(Spot { buffer: 2 * number, offset: at * room * array.element.bytes() }),
            length: array.length.map_or(room, |span| within(span, random)),
            capacity: room,
            room,
        };
        arrays.push(Placement { headers: Spot::start_of(2 * number + 1), rows: (0..count).map(row).collect() });
        let spread = [4, 16, 40, 100, 256, 256, u32::MAX, u32::MAX][random.usize(..8)];
        fills.extend([Fill { base: 0, spread, salt: random.u32(..1 << 20) }, zeros]);
    }
    fills.push(zeros);
    Input { scalars, arrays, fields: Spot::start_of(fills.len() - 1), fills, decoys: vec![], slack: 0 }
}

/// Cuts each array, row and capacity to the last element that a run used, and lays the rows end to end.
fn fit(kernel: &Kernel, input: &mut Input, trace: &Trace, random: &mut Rng) {
    for (number, (array, placement)) in kernel.arrays.iter().zip(&mut input.arrays).enumerate() {
        let reach = &trace.reach[number];
        if array.holder.is_table() && array.rows.is_none() {
            placement.rows.truncate(reach.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        }
        // A table is ragged, or has the one width that serves all its rows.
        let widest = reach.iter().flatten().map(|indices| indices.end).max().unwrap_or(0);
        let (width, mut next) = (if random.u32(..3) == 0 { widest } else { 0 }, Spot::start_of(2 * number));
        for (row, indices) in placement.rows.iter_mut().zip(reach) {
            let used = indices.as_ref().map_or(0, |indices| indices.end);
            let length = if array.length.is_some() { row.length } else { used.max(width) };
            let room = length.max(used);
            *row = Region { start: Some(next), length, capacity: room, room };
            next = next.plus(room * array.element.bytes());
            if indices.is_none() && array.holder.is_table() && width == 0 {
                *row = Region { start: None, length: 0, capacity: 0, room: 0 };
            }
        }
    }
}
