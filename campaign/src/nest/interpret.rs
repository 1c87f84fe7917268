//! Runs a nest by the rules of C and records what each access and loop does. This is the truth that all else is
//! judged by, so it reasons about nothing.

use super::array::{Array, Extent, Storage};
use super::syntax::*;

/// The loop iterations that one run may take.
const FUEL: u32 = 2000;

/// The run overflows a signed integer, divides by zero, shifts too far or does not end.
pub struct Undefined;

/// What an access or a loop did, over all runs so far.
#[derive(Clone, Debug, Default)]
pub struct Site {
    /// The array accessed, once the access is reached.
    pub array: Option<usize>,
    /// The first inputs on which the access overran, or on which two iterations of the loop conflicted.
    pub witness: Option<[i128; 3]>,
    /// Inputs on which the access was reached and nothing overran.
    pub clean: Option<[i128; 3]>,
    /// Whether the access touched the last element of its array or row.
    pub tight: bool,
    /// Whether the loop wrote memory in an iteration after its first.
    pub writes_again: bool,
}

/// How a run ends, with a checksum of the result and of the shared arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Returns(u64),
    /// The first overrun is one that a bounds check catches. The checksum is taken there.
    Traps(u64),
    Overruns,
}

enum Flow {
    Next,
    Break,
    Continue,
    Return,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    /// The run that last wrote `value`.
    run: u64,
    value: u32,
    /// For each open loop, when its current run first read and first wrote the cell.
    first: [[u32; 2]; DEPTH],
}

/// A loop that is running, with the times at which its run and its iteration began.
struct Open {
    site: usize,
    run: u32,
    iteration: u32,
}

pub struct Interpreter<'n> {
    program: &'n Program,
    arrays: &'n [Array],
    pub sites: Vec<Site>,
    pub extents: [[Option<Extent>; 2]; ARRAYS.len()],
    memory: Vec<Vec<Cell>>,
    variables: Vec<i128>,
    open: Vec<Open>,
    clock: u32,
    fuel: u32,
    salt: u64,
    inputs: [i128; 3],
    reached: Vec<bool>,
    overrun: Option<Ending>,
    /// Whether what an overrun read, which is made up, may have steered the run.
    astray: bool,
}

impl<'n> Interpreter<'n> {
    pub fn new(program: &'n Program, arrays: &'n [Array]) -> Self {
        Self {
            program,
            arrays,
            sites: vec![Site::default(); program.sites],
            extents: Default::default(),
            memory: vec![Vec::new(); arrays.len()],
            variables: vec![0; program.variables.len()],
            open: Vec::new(),
            clock: 0,
            fuel: 0,
            salt: 0,
            inputs: [0; 3],
            reached: vec![false; program.sites],
            overrun: None,
            astray: false,
        }
    }

    /// Runs the nest on memory filled from `salt`, which is positive and new. Says whether anything overran.
    pub fn run(&mut self, inputs: [i128; 3], salt: u64) -> Result<bool, Undefined> {
        (self.inputs, self.salt, self.fuel, self.overrun, self.astray) = (inputs, salt, FUEL, None, false);
        self.variables.fill(0);
        self.reached.fill(false);
        self.open.clear();
        for (input, value) in self.program.inputs.iter().zip(inputs) {
            self.variables[input.variable] = value;
        }
        self.block(&self.program.body)?;
        for (site, _) in self.sites.iter_mut().zip(&self.reached).filter(|pair| *pair.1 && self.overrun.is_none()) {
            site.clean = Some(inputs);
        }
        Ok(self.overrun.is_some())
    }

    /// How the latest run ended.
    pub fn ending(&self) -> Ending {
        self.overrun.unwrap_or_else(|| Ending::Returns(self.checksum(self.variables[0] as u64)))
    }

    fn checksum(&self, result: u64) -> u64 {
        let shared = self.arrays.iter().enumerate().filter(|(_, array)| array.is_shared());
        let values = shared.flat_map(|(number, array)| (0..array.length()).map(move |index| self.read(number, index)));
        values.fold(result, |sum, value| sum.wrapping_mul(1_000_003).wrapping_add(value.into()))
    }

    fn read(&self, array: usize, index: usize) -> u32 {
        let written = self.memory[array].get(index).filter(|cell| cell.run == self.salt);
        written.map_or_else(|| self.arrays[array].initial(self.salt + array as u64, index), |cell| cell.value)
    }

    fn block(&mut self, statements: &[Statement]) -> Result<Flow, Undefined> {
        for statement in statements {
            let flow = self.statement(statement)?;
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement) -> Result<Flow, Undefined> {
        match statement {
            Statement::Assign(variable, value) => self.assign(*variable, value)?,
            Statement::Load(variable, access) => {
                let (bits, cells) = (self.arrays[access.array].element.bits, self.touch(access, false)?);
                let value =
                    cells.rev().fold(0, |high, index| high << bits | i128::from(self.read(access.array, index)));
                self.variables[*variable] = value;
            }
            Statement::Store(access, value) => {
                let (element, mut value) = (self.arrays[access.array].element, self.evaluate(value)?);
                for index in self.touch(access, true)? {
                    let cell = &mut self.memory[access.array][index];
                    (cell.run, cell.value) = (self.salt, element.wrap(value) as u32);
                    value >>= element.bits;
                }
            }
            Statement::If(condition, then, otherwise) => {
                let taken = if self.evaluate(condition)? != 0 { then } else { otherwise };
                return self.block(taken);
            }
            Statement::Loop(repetition) => {
                self.clock += 1;
                self.open.push(Open { site: repetition.site, run: self.clock, iteration: self.clock });
                let flow = self.repeat(repetition);
                self.open.pop();
                return flow;
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return => return Ok(Flow::Return),
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, repetition: &Loop) -> Result<Flow, Undefined> {
        let mut skips_test = match &repetition.entry {
            Entry::Test => false,
            Entry::Body => true,
            Entry::BodyIf(condition) => self.evaluate(condition)? != 0,
        };
        while std::mem::take(&mut skips_test) || self.evaluate(&repetition.condition)? != 0 {
            self.fuel = self.fuel.checked_sub(1).ok_or(Undefined)?;
            match self.block(&repetition.body)? {
                Flow::Break => break,
                Flow::Return => return Ok(Flow::Return),
                Flow::Next | Flow::Continue => {}
            }
            for (variable, value) in &repetition.steps {
                self.assign(*variable, value)?;
            }
            self.clock += 1;
            self.open.last_mut().expect("the loop is open").iteration = self.clock;
        }
        Ok(Flow::Next)
    }

    fn assign(&mut self, variable: usize, value: &Expr) -> Result<(), Undefined> {
        self.variables[variable] = self.program.variables[variable].1.integer().wrap(self.evaluate(value)?);
        Ok(())
    }

    /// Records that the nest uses the indices `low..end` of an axis. Gives how many elements follow them, if they
    /// are all there.
    fn uses(&mut self, array: usize, axis: usize, low: i128, end: i128, by_pointer: bool) -> Option<i128> {
        let end_past_input = end - self.inputs[0];
        let seen = self.extents[array][axis].get_or_insert(Extent { low, end, end_past_input, by_pointer });
        (seen.low, seen.end) = (seen.low.min(low), seen.end.max(end));
        seen.end_past_input = seen.end_past_input.max(end_past_input);
        seen.by_pointer |= by_pointer;
        let Array { axes, storage, .. } = &self.arrays[array];
        let length = axes[axis].length + if *storage == Storage::Heap { self.inputs[0] } else { 0 };
        let spare = length - axes[axis].origin - end;
        (low + axes[axis].origin >= 0 && spare >= 0).then_some(spare)
    }

    /// Records an access and gives its cells: none if it overruns.
    fn touch(&mut self, access: &Access, writes: bool) -> Result<std::ops::Range<usize>, Undefined> {
        let (array, span) = (&self.arrays[access.array], access.span());
        let (indices, by_pointer) = match &access.place {
            Place::Element(indices) => (&indices[..], false),
            Place::Behind(pointer, _) => (std::slice::from_ref(pointer), true),
        };
        let (mut start, mut inside, mut tight) = (0, true, false);
        for (number, (index, axis)) in indices.iter().zip(&array.axes).enumerate() {
            let index = self.evaluate(index)?;
            let spare = self.uses(access.array, number, index, index + span as i128, by_pointer);
            (inside, tight) = (inside && spare.is_some(), tight || spare == Some(0));
            start = start * axis.length + axis.origin + index;
        }
        self.reached[access.site] = true;
        let site = &mut self.sites[access.site];
        site.array = Some(access.array);
        site.tight |= tight;
        if !inside {
            if !self.astray {
                site.witness.get_or_insert(self.inputs);
            }
            self.astray |= access.array == TABLE || self.program.depends_on_memory;
            if self.overrun.is_none() {
                let checked = !by_pointer && !matches!(array.storage, Storage::Heap | Storage::Parameter);
                self.overrun = Some(if checked { Ending::Traps(self.checksum(0)) } else { Ending::Overruns });
            }
            return Ok(0..0);
        }
        let cells = start as usize..start as usize + span;
        let memory = &mut self.memory[access.array];
        memory.resize(memory.len().max(cells.end), Cell::default());
        for cell in &mut memory[cells.clone()] {
            for (open, first) in self.open.iter().zip(&mut cell.first) {
                let earlier = |time| (open.run..open.iteration).contains(time);
                let site = &mut self.sites[open.site];
                site.writes_again |= writes && open.iteration > open.run;
                if self.overrun.is_none() && (earlier(&first[1]) || (writes && earlier(&first[0]))) {
                    site.witness.get_or_insert(self.inputs);
                }
                if first[usize::from(writes)] < open.run {
                    first[usize::from(writes)] = self.clock;
                }
            }
        }
        Ok(cells)
    }

    fn evaluate(&mut self, expr: &Expr) -> Result<i128, Undefined> {
        let value = match &expr.node {
            Node::Constant(value) => return Ok(*value),
            Node::Variable(variable) => return Ok(self.variables[*variable]),
            Node::Start(_) => 0,
            Node::Cast(operand) => self.evaluate(operand)?,
            Node::Select(operands) => {
                let chosen = if self.evaluate(&operands[0])? != 0 { 1 } else { 2 };
                self.evaluate(&operands[chosen])?
            }
            Node::Binary(operator, within, operands) => match (operator, within.wrap(self.evaluate(&operands[0])?)) {
                (Operator::Both, 0) => 0,
                (Operator::Either, left) if left != 0 => 1,
                (Operator::Shl | Operator::Shr, left) => apply(*operator, *within, left, self.evaluate(&operands[1])?)?,
                // A large unsigned offset does not move a pointer back.
                (_, left) if matches!(expr.ty, Type::Pointer(_)) => {
                    apply(*operator, *within, left, self.evaluate(&operands[1])?)?
                }
                (_, left) => apply(*operator, *within, left, within.wrap(self.evaluate(&operands[1])?))?,
            },
        };
        // A pointer may point just past its array, and no further.
        if let Type::Pointer(array) = expr.ty
            && self.uses(array, 0, value, value, true).is_none()
        {
            self.overrun.get_or_insert(Ending::Overruns);
        }
        Ok(expr.ty.integer().wrap(value))
    }
}

fn apply(operator: Operator, ty: Integer, a: i128, b: i128) -> Result<i128, Undefined> {
    let value = match operator {
        Operator::Div | Operator::Rem if b == 0 || (b == -1 && a == ty.min()) => return Err(Undefined),
        Operator::Shl | Operator::Shr if !(0..ty.bits.into()).contains(&b) => return Err(Undefined),
        Operator::Shl if a < 0 => return Err(Undefined),
        Operator::Mul => a.wrapping_mul(b),
        Operator::Div => a / b,
        Operator::Rem => a % b,
        Operator::Add => a + b,
        Operator::Sub => a - b,
        Operator::Shl => a << b,
        Operator::Shr => a >> b,
        Operator::And => a & b,
        Operator::Xor => a ^ b,
        Operator::Or => a | b,
        Operator::Less => (a < b).into(),
        Operator::AtMost => (a <= b).into(),
        Operator::Greater => (a > b).into(),
        Operator::AtLeast => (a >= b).into(),
        Operator::Equal => (a == b).into(),
        Operator::Unequal => (a != b).into(),
        Operator::Both | Operator::Either => (b != 0).into(),
    };
    if ty.signed && ty.wrap(value) != value { Err(Undefined) } else { Ok(value) }
}
