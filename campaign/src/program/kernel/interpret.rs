//! Runs a kernel on one input. It gives what every correct build must print, and what the run touched.
//!
//! Each statement reads and writes headers in the order in which the printed C does, as a store may change them.

use std::ops::Range;

use super::Run;
use super::input::Input;
use super::layout::{self, Image};
use super::memory::{Memory, Tag};
use super::syntax::*;
use crate::program::interpret::{Ending, Outcome};
use crate::program::number::Type;

/// The most statements in one run. A longer one is treated as undefined.
const FUEL: usize = 30_000;

/// The offsets of a header's fields, after its pointer.
const LENGTH: u64 = 8;
const CAPACITY: u64 = 16;

#[derive(Default)]
pub struct Trace {
    /// For each row of each array, the indices from the least to the greatest that were used, if it was looked up.
    pub reach: Vec<Vec<Option<Range<usize>>>>,
    /// The array, the row and the index of each store, in order.
    pub stores: Vec<(usize, usize, usize)>,
    pub steps: usize,
}

enum Exit {
    Break,
    End(Ending),
    Undefined,
}

type Step<T> = Result<T, Exit>;

fn defined<T>(value: Option<T>) -> Step<T> {
    value.ok_or(Exit::Undefined)
}

/// A row that was looked up.
#[derive(Clone, Copy)]
struct Found {
    array: usize,
    number: usize,
    /// The address of its header, or of its elements if it is a slice.
    address: u64,
}

struct Interpreter<'k> {
    kernel: &'k Kernel,
    memory: Memory,
    /// The value of each scalar, or its address if it is a field.
    scalars: Vec<i128>,
    /// An address and a count for each array.
    arguments: &'k [u64],
    /// The addresses of the fields and of the headers.
    controls: Vec<Range<u64>>,
    overwrites: bool,
    accesses: usize,
    trace: Trace,
}

/// The run, unless it is undefined, and its trace up to where it stopped.
pub fn run(kernel: &Kernel, input: &Input) -> (Option<Run>, Trace) {
    let Some(image) = Image::new(kernel, input) else { return Default::default() };
    let (elements, mut scalars) = (layout::elements(kernel), input.scalars.clone());
    for (number, _, offset) in layout::field_offsets(kernel) {
        scalars[number] = image.address(input.fields.plus(offset)).into();
    }
    let addresses =
        |(control, spot)| image.address(spot)..image.address(spot) + layout::extent(kernel, input, control).0 as u64;
    let mut interpreter = Interpreter {
        kernel,
        memory: Memory::new(&image, &elements, &input.fills),
        scalars,
        arguments: &image.words[kernel.parameters().count()..],
        controls: layout::controls(input).map(addresses).filter(|range| !range.is_empty()).collect(),
        overwrites: false,
        accesses: 0,
        trace: Trace { reach: input.arrays.iter().map(|it| vec![None; it.rows.len()]).collect(), ..Trace::default() },
    };
    let ending = match interpreter.block(&kernel.body) {
        Ok(()) => Ending::Returns(interpreter.scalars[0] as u64),
        Err(Exit::End(ending)) => ending,
        Err(_) => return (None, interpreter.trace),
    };
    let Interpreter { memory, overwrites, accesses, trace, .. } = interpreter;
    let lengths = image.sizes.iter().zip(elements).map(|(size, element)| size / element.bytes()).collect();
    let memory = (ending != Ending::Traps).then(|| memory.hash());
    let outcome = Outcome { ending, output: 0, memory, lengths, accesses };
    (Some(Run { input: input.clone(), outcome, overwrites }), trace)
}

impl Interpreter<'_> {
    fn block(&mut self, block: &[Stmt]) -> Step<()> {
        self.trace.steps += block.len().max(1);
        if self.trace.steps > FUEL {
            return Err(Exit::Undefined);
        }
        block.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Stmt) -> Step<()> {
        match statement {
            Stmt::Assign(variable, value) => {
                let value = self.value(value)?;
                self.assign(*variable, value)
            }
            Stmt::Load(variable, row, index) => {
                let (found, index) = self.element(row, index)?;
                let value = self.load(found, index)?;
                self.assign(*variable, value)
            }
            Stmt::Store(row, index, value) => {
                let value = self.value(value)?;
                let (found, index) = self.element(row, index)?;
                self.store(found, index, value)
            }
            Stmt::Measure(variable, row) => {
                let found = self.row(row)?;
                let length = self.count(found, LENGTH)?;
                self.assign(*variable, length)
            }
            Stmt::Push(array, value) => self.push(self.only_row(*array), value),
            Stmt::Pop(array) => {
                let found = self.only_row(*array);
                let (data, length) = (self.data(found)?, self.count(found, LENGTH)?);
                if length == 0 { Ok(()) } else { self.set_count(found, LENGTH, data, length - 1) }
            }
            Stmt::If(condition, _) if self.value(condition)? == 0 => Ok(()),
            Stmt::If(_, body) => self.block(body),
            Stmt::Either(condition, arms) => {
                let arm = usize::from(self.value(condition)? == 0);
                self.block(&arms[arm])
            }
            Stmt::Break => Err(Exit::Break),
            _ => match self.repeat(statement) {
                Err(Exit::Break) => Ok(()),
                other => other,
            },
        }
    }

    fn repeat(&mut self, statement: &Stmt) -> Step<()> {
        match statement {
            Stmt::While(condition, body) => {
                while self.value(condition)? != 0 {
                    self.block(body)?;
                }
            }
            Stmt::Range { counter, from, to, is_inclusive, order, body } => {
                let range = self.value(from)?..self.value(to)? + i128::from(*is_inclusive);
                let (mut next, step) = match *order {
                    Order::Up => (range.start, 1),
                    Order::Down => (range.end - 1, -1),
                    Order::StepBy(step) => (range.start, step as i128),
                };
                while range.contains(&next) {
                    self.assign(*counter, next)?;
                    self.block(body)?;
                    next += step;
                }
            }
            Stmt::Each { array, element, is_reversed, body } => {
                let found = self.only_row(*array);
                let length = self.count(found, LENGTH)?;
                self.address(found, length)?;
                for index in (0..length).map(|turn| if *is_reversed { length - 1 - turn } else { turn }) {
                    self.scalars[element.0] = self.load(found, index)?;
                    self.block(body)?;
                    if self.kernel.arrays[array.0].is_written {
                        self.store(found, index, self.scalars[element.0])?;
                    }
                }
            }
            _ => unreachable!("it is not a loop"),
        }
        Ok(())
    }

    fn value(&mut self, expression: &Expr) -> Step<i128> {
        match expression {
            Expr::Const(_, value) => Ok(*value),
            Expr::Var(ty, variable) => match self.kernel.scalars[variable.0].home {
                Home::Field(_) => defined(self.memory.read(self.scalars[variable.0] as u64, *ty, self.tag(*ty))),
                _ => Ok(self.scalars[variable.0]),
            },
            Expr::Cast(ty, operand) => defined(ty.convert(operand.ty(), self.value(operand)?)),
            Expr::Binary(operator, overflow, operands) => {
                let (a, b) = (self.value(&operands[0])?, self.value(&operands[1])?);
                defined(operator.apply(operands[0].ty(), *overflow, a, b))
            }
            Expr::Compare(comparison, operands) => {
                Ok(comparison.holds(self.value(&operands[0])?, self.value(&operands[1])?).into())
            }
            Expr::Select(operands) => {
                let chosen = if self.value(&operands[0])? != 0 { 1 } else { 2 };
                self.value(&operands[chosen])
            }
            Expr::Length(array) if self.kernel.arrays[array.0].holder.is_table() => {
                Ok(self.arguments[2 * array.0 + 1].into())
            }
            Expr::Length(array) => self.count(self.only_row(*array), LENGTH),
            Expr::Load(_) | Expr::Order(..) => unreachable!("a kernel does not have this"),
        }
    }

    fn assign(&mut self, variable: Var, value: i128) -> Step<()> {
        let Scalar { ty, home } = self.kernel.scalars[variable.0];
        if let Home::Field(_) = home {
            return defined(self.memory.write(self.scalars[variable.0] as u64, ty, self.tag(ty), value));
        }
        if let Home::Cursor(array) = home {
            self.point_at(self.only_row(array), value)?;
        }
        self.scalars[variable.0] = value;
        Ok(())
    }

    /// Notes a pointer to an element. The row must reach up to it, but need not have it.
    fn point_at(&mut self, found: Found, index: i128) -> Step<()> {
        self.address(found, index)?;
        let index = defined(usize::try_from(index).ok())?;
        let reach = self.trace.reach[found.array][found.number].get_or_insert(0..0);
        *reach = if reach.end == 0 { index..index } else { reach.start..reach.end.max(index) };
        Ok(())
    }

    fn tag(&self, ty: Type) -> Tag {
        if self.kernel.language == Language::Rust { Tag::Any } else { Tag::Number(ty.alias_class()) }
    }

    fn check(&self, row: &Row, index: i128, length: i128) -> Step<()> {
        Err(Exit::End(match self.kernel.arrays[row.array.0].check {
            _ if Type::Usize.wrap(index) < length => return Ok(()),
            Check::Absent => return Ok(()),
            Check::Fail if self.kernel.language == Language::Rust => Ending::Fails(length as u64, index as u64),
            Check::Fail => Ending::Fails(row.site, index as u64),
            Check::Return => Ending::Returns(row.site),
            Check::Trap => Ending::Traps,
        }))
    }

    fn only_row(&self, array: Ptr) -> Found {
        Found { array: array.0, number: 0, address: self.arguments[2 * array.0] }
    }

    fn row(&mut self, row: &Row) -> Step<Found> {
        let mut found = self.only_row(row.array);
        if let (Some(number), Holder::Table(header)) = (&row.number, self.kernel.arrays[found.array].holder) {
            let number = self.value(number)?;
            self.check(row, number, self.arguments[2 * found.array + 1].into())?;
            found.address = defined(self.memory.offset(found.address, number * header.bytes() as i128))?;
            found.number = number as usize;
        }
        defined(self.trace.reach[found.array].get_mut(found.number))?.get_or_insert(0..0);
        Ok(found)
    }

    /// A row and an index into it, both checked.
    fn element(&mut self, row: &Row, index: &Expr) -> Step<(Found, i128)> {
        let (index, found) = (self.value(index)?, self.row(row)?);
        let Array { check, holder, .. } = self.kernel.arrays[found.array];
        if check != Check::Absent && holder.header() != Some(Header::Bare) {
            let length = self.count(found, LENGTH)?;
            self.check(row, index, length)?;
        }
        Ok((found, index))
    }

    fn pointer(&mut self, address: u64) -> Step<u64> {
        Ok(defined(self.memory.read(address, Type::Usize, Tag::Pointer))? as u64)
    }

    fn data(&mut self, found: Found) -> Step<u64> {
        let header = self.kernel.arrays[found.array].holder.header();
        if header.is_some() { self.pointer(found.address) } else { Ok(found.address) }
    }

    /// The length or the capacity.
    fn count(&mut self, found: Found, slot: u64) -> Step<i128> {
        let Array { holder, element, .. } = self.kernel.arrays[found.array];
        match holder.header() {
            None => Ok(self.arguments[2 * found.array + 1].into()),
            Some(Header::Counted(ty)) => defined(self.memory.read(found.address + slot, ty, self.tag(ty))),
            Some(Header::Ends) => {
                let (data, end) = (self.pointer(found.address)?, self.pointer(found.address + slot)?);
                let (bytes, size) = (defined(end.checked_sub(data))?, element.bytes() as u64);
                let is_array = data.is_multiple_of(size) && bytes.is_multiple_of(size);
                let is_inside = end == 0 || self.memory.offset(data, bytes.into()).is_some();
                defined((is_array && is_inside).then_some((bytes / size).into()))
            }
            Some(Header::Bare) => unreachable!("it has no length"),
        }
    }

    fn set_count(&mut self, found: Found, slot: u64, data: u64, count: i128) -> Step<()> {
        let Array { holder, element, .. } = self.kernel.arrays[found.array];
        defined(if let Some(Header::Counted(ty)) = holder.header() {
            self.memory.write(found.address + slot, ty, self.tag(ty), count)
        } else {
            let end = defined(self.memory.offset(data, count * element.bytes() as i128))?;
            self.memory.write(found.address + slot, Type::Usize, Tag::Pointer, end.into())
        })
    }

    fn address(&mut self, found: Found, index: i128) -> Step<u64> {
        let data = self.data(found)?;
        defined(self.memory.offset(data, index * self.kernel.arrays[found.array].element.bytes() as i128))
    }

    /// Notes an access, and gives its address, its type and its tag.
    fn access(&mut self, found: Found, index: i128) -> Step<(u64, Type, Tag)> {
        let (address, element) = (self.address(found, index)?, self.kernel.arrays[found.array].element);
        let index = defined(usize::try_from(index).ok())?;
        let reach = self.trace.reach[found.array][found.number].get_or_insert(0..0);
        *reach = if reach.end == 0 { index..index + 1 } else { reach.start.min(index)..reach.end.max(index + 1) };
        self.accesses += 1;
        // A byte aliases anything as an element, but not as a member of a structure.
        Ok((
            address,
            element,
            if self.kernel.aliases_freely || element == Type::U8 { Tag::Any } else { self.tag(element) },
        ))
    }

    fn load(&mut self, found: Found, index: i128) -> Step<i128> {
        let (address, ty, tag) = self.access(found, index)?;
        defined(self.memory.read(address, ty, tag))
    }

    fn store(&mut self, found: Found, index: i128, value: i128) -> Step<()> {
        let (address, ty, tag) = self.access(found, index)?;
        self.trace.stores.push((found.array, found.number, index as usize));
        self.overwrites |= self.controls.iter().any(|it| address < it.end && it.start < address + ty.bytes() as u64);
        defined(self.memory.write(address, ty, tag, value))
    }

    /// Where Rust moves a vector that grows does not show, so here it stays in its place.
    fn push(&mut self, found: Found, value: &Expr) -> Step<()> {
        let (value, length) = (self.value(value)?, self.count(found, LENGTH)?);
        if self.kernel.language == Language::C && length == self.count(found, CAPACITY)? {
            self.grow(found, length)?;
        }
        let data = self.data(found)?;
        self.store(found, length, value)?;
        self.set_count(found, LENGTH, data, length + 1)
    }

    /// Moves a full vector to just behind itself.
    fn grow(&mut self, found: Found, length: i128) -> Step<()> {
        let (from, to) = (self.data(found)?, self.address(found, length)?);
        let bytes = defined(self.memory.bytes(from, (to - from) as usize, Tag::Any))?.to_vec();
        defined(self.memory.bytes(to, bytes.len(), Tag::Any))?.copy_from_slice(&bytes);
        defined(self.memory.write(found.address, Type::Usize, Tag::Pointer, to.into()))?;
        self.set_count(found, LENGTH, to, length)?;
        self.set_count(found, CAPACITY, to, 2 * length + 4)
    }
}
