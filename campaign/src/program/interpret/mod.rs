//! Runs a program on one input. It gives what every correct build must print, or finds that the run is undefined.

mod memory;

use std::fmt;

use self::memory::{Address, Memory};
use super::input::Input;
use super::number::{Type, float};
use super::syntax::*;

/// The most statements in one run. A longer one is treated as undefined.
const FUEL: usize = 10_000;

/// The spare elements at the end of a buffer when a check fails. LLVM 22 vectorises a strided load with one wide load,
/// and reads the gap after the last element even if the next iteration stops at its check.
const SLACK: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Returns(u64),
    /// A check fails, with these two numbers in its message.
    Fails(u64, u64),
    Traps,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub ending: Ending,
    /// A hash of what was printed.
    pub output: u64,
    /// A hash of the buffers, unless the compiler may have dropped stores that the ending made needless.
    pub memory: Option<u64>,
    /// How many elements of each buffer the run needs.
    pub lengths: Vec<usize>,
    pub accesses: usize,
}

/// Why a list of statements was left.
enum Exit {
    Goto(Label),
    Return(i128),
    End(Ending),
    Undefined,
}

type Step<T> = Result<T, Exit>;

fn defined<T>(value: Option<T>) -> Step<T> {
    value.ok_or(Exit::Undefined)
}

struct Frame<'p> {
    function: &'p Function,
    scalars: Vec<i128>,
    pointers: Vec<Option<Address>>,
}

pub struct Interpreter<'p> {
    program: &'p Program,
    memory: Memory,
    buffers: Vec<Address>,
    output: u64,
    /// The number of `restrict` parameters of the running functions.
    restricted: usize,
    may_lose_stores: bool,
    fuel: usize,
    /// The statements of all runs so far.
    pub steps: usize,
}

/// One step of the hash that `driver.c` computes too.
fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1)
}

pub fn mix_bytes(hash: u64, bytes: &[u8]) -> u64 {
    let word = |chunk: &[u8]| chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    bytes.chunks(8).map(word).fold(hash, mix)
}

impl<'p> Interpreter<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (memory, buffers) = Default::default();
        Self { program, memory, buffers, output: 0, restricted: 0, may_lose_stores: false, fuel: 0, steps: 0 }
    }

    pub fn run(&mut self, input: &Input) -> Option<Outcome> {
        let program = self.program;
        self.memory.clear();
        self.buffers.clear();
        (self.output, self.restricted, self.may_lose_stores, self.fuel) = (0, 0, false, FUEL);
        for (buffer, fill) in program.buffers.iter().zip(&input.fills) {
            let values = (0..buffer.length).map(|index| fill.bits(buffer.element, index));
            self.buffers.push(self.memory.allocate(buffer.element, buffer.is_global, values));
        }
        let mut slices = Vec::new();
        for (slice, &target) in input.slices.iter().zip(&program.targets) {
            let element = program.buffers[target].element;
            let start = self.memory.offset(self.buffers[target], element, slice.start as i128)?;
            slices.push(start.up_to(self.memory.offset(start, element, slice.length as i128)?));
        }
        let result = self.call(program.entry(), input.scalars.clone(), slices);
        self.steps += FUEL - self.fuel;
        let ending = match result {
            Ok(value) => Ending::Returns(value as u64),
            Err(Exit::End(ending)) => ending,
            Err(_) => return None,
        };
        let (mut memory, mut lengths) = (0, Vec::new());
        for (&address, buffer) in self.buffers.iter().zip(&program.buffers) {
            if !matches!(ending, Ending::Returns(_)) {
                self.memory.extend_reach(address, SLACK * buffer.element.bytes());
            }
            let contents = self.memory.contents(address, buffer.element);
            memory = mix_bytes(memory, contents);
            lengths.push(contents.len() / buffer.element.bytes());
        }
        let memory = (ending != Ending::Traps && !self.may_lose_stores).then_some(memory);
        Some(Outcome { ending, output: self.output, memory, lengths, accesses: self.memory.accesses() })
    }

    fn call(&mut self, function: &'p Function, mut scalars: Vec<i128>, slices: Vec<Address>) -> Step<i128> {
        let (mark, outer) = (self.memory.mark(), self.restricted);
        scalars.resize(function.scalars.len(), 0);
        let mut pointers = vec![None; function.pointers.len()];
        let mut promises = 0;
        for ((name, pointer), mut slice) in function.pointer_parameters().zip(slices) {
            if pointer.sharing != Sharing::Aliased && self.program.language == Language::C {
                slice.based_on |= 1 << self.restricted;
                promises |= 1 << self.restricted;
                self.restricted += 1;
            }
            pointers[name.0] = Some(slice);
        }
        for (pointer, value) in function.pointers.iter().zip(&mut pointers) {
            match pointer.origin {
                Origin::Array(length) => {
                    *value = Some(self.memory.allocate(pointer.element, true, std::iter::repeat_n(0, length)));
                }
                Origin::Global(buffer) => *value = Some(self.buffers[buffer]),
                _ => {}
            }
        }

        let exit = self.block(&mut Frame { function, scalars, pointers }, &function.body);
        if promises != 0 && !self.memory.keeps_restrict(mark, promises) {
            return Err(Exit::Undefined);
        }
        self.memory.release(mark);
        self.restricted = outer;
        match exit {
            Ok(()) => Ok(0),
            Err(Exit::Return(value)) => Ok(value),
            Err(Exit::End(ending)) => {
                // The function that never returns cannot read what is behind a `restrict` pointer.
                self.may_lose_stores |= promises != 0;
                Err(Exit::End(ending))
            }
            Err(Exit::Goto(_) | Exit::Undefined) => Err(Exit::Undefined),
        }
    }

    fn spend(&mut self) -> Step<()> {
        self.fuel = defined(self.fuel.checked_sub(1))?;
        Ok(())
    }

    fn block(&mut self, frame: &mut Frame, block: &[Stmt]) -> Step<()> {
        let mut next = 0;
        while let Some(statement) = block.get(next) {
            self.spend()?;
            next = match self.statement(frame, statement) {
                Ok(()) => next + 1,
                Err(Exit::Goto(label)) => {
                    block.iter().position(|found| *found == Stmt::Label(label)).ok_or(Exit::Goto(label))?
                }
                Err(exit) => return Err(exit),
            };
        }
        Ok(())
    }

    fn statement(&mut self, frame: &mut Frame, statement: &Stmt) -> Step<()> {
        match statement {
            Stmt::Assign(variable, value) => frame.scalars[variable.0] = self.value(frame, value)?,
            Stmt::Store(place, value) => {
                let value = self.value(frame, value)?;
                let address = self.element(frame, place)?;
                defined(self.memory.store(address, place.element, value))?;
            }
            Stmt::Point(pointer, place) => frame.pointers[pointer.0] = Some(self.address(frame, place)?),
            Stmt::If(condition, then, otherwise) => {
                let arm = if self.value(frame, condition)? != 0 { then } else { otherwise };
                self.block(frame, arm)?;
            }
            Stmt::Loop(form, condition, body) => {
                if *form == LoopForm::DoWhile {
                    self.block(frame, body)?;
                }
                while self.value(frame, condition)? != 0 {
                    self.spend()?;
                    self.block(frame, body)?;
                }
            }
            Stmt::Range { counter, from, to, form, body } => {
                let (from, to) = (self.value(frame, from)?, self.value(frame, to)?);
                let values: &mut dyn Iterator<Item = i128> = match *form {
                    RangeForm::Exclusive => &mut (from..to),
                    RangeForm::Inclusive => &mut (from..=to),
                    RangeForm::Reversed => &mut (from..to).rev(),
                    RangeForm::StepBy(step) => &mut (from..to).step_by(step.into()),
                };
                for value in values {
                    self.spend()?;
                    frame.scalars[counter.0] = value;
                    self.block(frame, body)?;
                }
            }
            Stmt::Label(_) | Stmt::Volatile(_) => {}
            Stmt::Goto(label) => return Err(Exit::Goto(*label)),
            Stmt::Return(value) => return Err(Exit::Return(self.value(frame, value)?)),
            Stmt::Fail(site, value) => {
                return Err(Exit::End(Ending::Fails((*site).into(), self.value(frame, value)? as u64)));
            }
            Stmt::Trap => return Err(Exit::End(Ending::Traps)),
            Stmt::Call { result, callee, scalars, pointers } => {
                let scalars = scalars.iter().map(|value| self.value(frame, value)).collect::<Step<_>>()?;
                let slices = pointers.iter().map(|place| self.address(frame, place)).collect::<Step<_>>()?;
                let value = self.call(&self.program.functions[*callee], scalars, slices)?;
                if let Some(result) = result {
                    frame.scalars[result.0] = defined(frame.function.scalars[result.0].ty.convert(Type::Usize, value))?;
                }
            }
            Stmt::Split { at, halves: [low, high], body } => {
                let middle = self.address(frame, at).map_err(|_| Exit::Undefined)?;
                frame.pointers[low.0] = frame.pointers[at.pointer.0].map(|whole| whole.up_to(middle));
                frame.pointers[high.0] = Some(middle);
                self.block(frame, body)?;
            }
            Stmt::Move { to, from, count } => {
                let (target, source) = (self.address(frame, to)?, self.address(frame, from)?);
                let count = self.value(frame, count)?;
                self.copy(target, source, to.element, count)?;
            }
            Stmt::Assume(condition) => {
                if self.value(frame, condition)? == 0 {
                    return Err(Exit::Undefined);
                }
            }
            Stmt::Print(value) => self.output = mix(self.output, self.value(frame, value)? as u64),
            Stmt::PrintArray(array) => {
                let element = frame.function.pointers[array.0].element;
                let contents = self.memory.contents(defined(frame.pointers[array.0])?, element);
                self.output = mix_bytes(self.output, contents);
            }
        }
        Ok(())
    }

    fn copy(&mut self, target: Address, source: Address, element: Type, count: i128) -> Step<()> {
        let mut values = Vec::new();
        for index in 0..count {
            self.spend()?;
            values.push(defined(
                self.memory.offset(source, element, index).and_then(|at| self.memory.load(at, element)),
            )?);
        }
        for (index, value) in (0..).zip(values) {
            defined(self.memory.offset(target, element, index).and_then(|at| self.memory.store(at, element, value)))?;
        }
        Ok(())
    }

    /// The address of a place. `check` gives the ending in Rust, if any, from the index and the length of the slice.
    fn locate(&mut self, frame: &Frame, place: &Place, check: fn(u64, u64) -> Option<Ending>) -> Step<Address> {
        let base = defined(frame.pointers[place.pointer.0])?;
        let index = self.value(frame, &place.index)?;
        if self.program.language == Language::Rust
            && let Some(ending) = check(index as u64, base.length(place.element) as u64)
        {
            return Err(Exit::End(ending));
        }
        defined(self.memory.offset(base, place.element, index))
    }

    fn element(&mut self, frame: &Frame, place: &Place) -> Step<Address> {
        self.locate(frame, place, |index, length| (index >= length).then_some(Ending::Fails(length, index)))
    }

    fn address(&mut self, frame: &Frame, place: &Place) -> Step<Address> {
        self.locate(frame, place, |index, length| (index > length).then_some(Ending::Fails(index, length)))
    }

    fn value(&mut self, frame: &Frame, expression: &Expr) -> Step<i128> {
        match expression {
            Expr::Const(_, value) => Ok(*value),
            Expr::Var(_, variable) => Ok(frame.scalars[variable.0]),
            Expr::Load(place) => {
                let address = self.element(frame, place)?;
                defined(self.memory.load(address, place.element))
            }
            Expr::Cast(ty, operand) => defined(ty.convert(operand.ty(), self.value(frame, operand)?)),
            Expr::Binary(operator, overflow, operands) => {
                let (a, b) = (self.value(frame, &operands[0])?, self.value(frame, &operands[1])?);
                defined(operator.apply(operands[0].ty(), *overflow, a, b))
            }
            Expr::Compare(comparison, operands) => {
                let (a, b) = (self.value(frame, &operands[0])?, self.value(frame, &operands[1])?);
                let is_float = operands[0].ty() == Type::F32;
                Ok(if is_float { comparison.holds(float(a), float(b)) } else { comparison.holds(a, b) }.into())
            }
            Expr::Select(operands) => {
                let arm = if self.value(frame, &operands[0])? != 0 { 1 } else { 2 };
                self.value(frame, &operands[arm])
            }
            Expr::Order(comparison, places) => {
                let (a, b) = defined(self.address(frame, &places[0])?.positions(self.address(frame, &places[1])?))?;
                Ok(comparison.holds(a, b).into())
            }
            Expr::Length(slice) => {
                Ok(defined(frame.pointers[slice.0])?.length(frame.function.pointers[slice.0].element) as i128)
            }
        }
    }
}

/// The line that `driver.c` prints for a run.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ending {
            Ending::Returns(value) => write!(f, "returns {value}")?,
            Ending::Fails(first, second) => write!(f, "fails with {first} and {second}")?,
            Ending::Traps => write!(f, "traps")?,
        }
        write!(f, ", output {:x}", self.output)?;
        self.memory.map_or(Ok(()), |memory| write!(f, ", memory {memory:x}"))
    }
}
