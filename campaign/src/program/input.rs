//! The inputs of a program, and the search for those on which it is defined and does some work.
//!
//! Faults hide at boundaries, so values are drawn near to zero, to each other, to the length of the program's arrays
//! and to the ends of their types, and pointers into one buffer are often a few elements apart.

use fastrand::Rng;

use super::Run;
use super::interpret::Interpreter;
use super::number::Type;
use super::syntax::{Language, Program};

/// The number of elements in a buffer that is not a global array.
pub const BUFFER_LENGTH: usize = 768;

/// The search ends when it has this many runs, has made this many attempts, or has run this many statements.
const RUNS: usize = 64;
const ATTEMPTS: usize = 160;
const STEPS: usize = 40_000;

/// A run with fewer accesses than this is idle. Only a few of those are kept.
const BUSY: usize = 3;
const IDLE_RUNS: usize = 6;

/// A run with this many accesses has been round a loop.
const LONG: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub scalars: Vec<i128>,
    pub slices: Vec<Slice>,
    /// One for each buffer.
    pub fills: Vec<Fill>,
}

/// A pointer argument, in elements of its buffer. In C the length is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slice {
    pub start: usize,
    pub length: usize,
}

/// The contents of a buffer: `base`, plus a random number below `spread` that the salt and the index decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fill {
    pub base: i64,
    pub spread: u32,
    pub salt: u32,
}

impl Fill {
    /// The bits of an element. `driver.c` computes the same.
    pub fn bits(self, element: Type, index: usize) -> u64 {
        let mixed = (u64::from(self.salt) + index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let random = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32;
        let value = (self.base as u64).wrapping_add((random * u64::from(self.spread)) >> 32);
        if element == Type::F32 { (f32::from(value as i16) * 0.7).to_bits().into() } else { value }
    }
}

struct Search<'p> {
    program: &'p Program,
    random: Rng,
}

/// Runs of the program that are defined, unless too few of them do any work.
pub fn search(program: &Program, random: Rng) -> Option<Vec<Run>> {
    let mut search = Search { program, random };
    let mut interpreter = Interpreter::new(program);
    let (mut runs, mut idle) = (Vec::<Run>::new(), 0);
    for attempt in 0..ATTEMPTS {
        let is_hopeless = attempt >= ATTEMPTS / 4 && runs.len() == idle;
        if runs.len() == RUNS || interpreter.steps > STEPS || is_hopeless {
            break;
        }
        let input = match search.parent(&runs) {
            Some(parent) => search.vary(parent.input.clone()),
            None => search.draw(),
        };
        let Some(outcome) = interpreter.run(&input) else { continue };
        if outcome.accesses < BUSY {
            if idle == IDLE_RUNS {
                continue;
            }
            idle += 1;
        }
        runs.push(Run { input, outcome });
    }
    // Most programs whose loops never run for long are dropped, or they would crowd out the others.
    let runs_long = runs.iter().any(|run| run.outcome.accesses >= LONG);
    (runs.len() - idle >= 4 && (runs_long || search.random.u32(..5) == 0)).then_some(runs)
}

impl Search<'_> {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// Half of the time, the busier of two earlier runs.
    fn parent<'r>(&mut self, runs: &'r [Run]) -> Option<&'r Run> {
        if self.random.bool() {
            return None;
        }
        [self.random.choice(runs)?, self.random.choice(runs)?].into_iter().max_by_key(|run| run.outcome.accesses)
    }

    fn draw(&mut self) -> Input {
        let mut input = Input { scalars: vec![], slices: vec![], fills: vec![] };
        for number in 0..self.program.entry().arity {
            input.scalars.push(self.scalar(number, &input));
        }
        for number in 0..self.program.targets.len() {
            input.slices.push(self.slice(number, &input));
        }
        input.fills = self.program.buffers.iter().map(|_| self.fill(&input)).collect();
        input
    }

    fn vary(&mut self, mut input: Input) -> Input {
        for _ in 0..self.random.usize(1..=2) {
            let (scalars, slices) = (input.scalars.len(), input.slices.len());
            match self.random.usize(..scalars + slices + input.fills.len()) {
                part if part < scalars => input.scalars[part] = self.scalar(part, &input),
                part if part < scalars + slices => input.slices[part - scalars] = self.slice(part - scalars, &input),
                part => input.fills[part - scalars - slices] = self.fill(&input),
            }
        }
        input
    }

    /// A number that could be a count or an offset.
    fn size(&mut self, input: &Input) -> i128 {
        let nudge = self.one_of(&[-1, 0, 0, 0, 1]);
        match self.random.u32(..100) {
            0..25 => self.random.i128(0..5),
            25..50 => self.random.i128(5..40),
            50..68 => self.program.length as i128 + nudge,
            68..82 => self.random.choice(&input.scalars).map_or(16, |other| other * self.one_of(&[1, 1, 2])) + nudge,
            82..88 => self.random.i128(-4..0),
            88..97 => self.random.i128(40..140),
            _ => self.random.i128(140..340),
        }
    }

    fn scalar(&mut self, number: usize, input: &Input) -> i128 {
        let ty = self.program.entry().scalars[number].ty;
        let extreme = self.one_of(&[0, 0, ty.highest() + 1, 1 << 8, 1 << 30, 1 << 31, 1 << 32, 1 << 62, 1 << 63]);
        ty.wrap(if self.random.u32(..14) == 0 { extreme + self.random.i128(-2..=1) } else { self.size(input) })
    }

    fn slice(&mut self, number: usize, input: &Input) -> Slice {
        let targets = &self.program.targets;
        let room = self.program.buffers[targets[number]].length as i128;
        let neighbours = input.slices.iter().zip(targets).filter(|(_, target)| **target == targets[number]);
        let neighbours: Vec<i128> = neighbours.map(|(slice, _)| slice.start as i128).collect();
        let start = match (self.random.choice(neighbours), self.random.u32(..10)) {
            (Some(other), 0..3) => other,
            (Some(other), 3..5) => other + self.random.i128(-4..=4),
            (Some(other), 5..8) => other + self.one_of(&[-1, 1]) * self.size(input),
            _ => self.random.i128(room / 8..room / 2),
        };
        let start = start.clamp(0, room);
        let length = match self.program.language {
            Language::C => 0,
            Language::Rust if self.random.bool() => self.random.i128(70..300),
            Language::Rust => self.size(input),
        };
        Slice { start: start as usize, length: length.clamp(0, room - start) as usize }
    }

    fn fill(&mut self, input: &Input) -> Fill {
        let spread = self.one_of(&[1, 2, 2, 3, 4, 8, 8, 16, self.program.length as u32, 100, 256, u32::MAX]);
        let base = if self.random.u32(..3) == 0 { self.size(input) as i64 } else { 0 };
        Fill { base, spread, salt: self.random.u32(..1 << 20) }
    }
}
