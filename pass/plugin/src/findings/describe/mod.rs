//! Describes a module to the bounds analysis: each function in the small IR, with its objects, its effects on memory
//! and the accesses to check.

mod allocations;
mod arrays;
mod calls;
mod dereferenceable;
mod library;
mod pointer_flow;
mod points_to;
mod regions;
mod rows;
mod variables;

use cranelift_entity::PrimaryMap;
use octalias_analysis::Config;
use octalias_analysis::ir::program::{Body, CheckKind, Content, Event, Label};
use octalias_analysis::ir::{self, BinaryOp, Block, Cast, Flags, Op, Signedness, Value, Word};
use octalias_findings::AccessKind;
use rustc_hash::FxHashMap;

pub use self::dereferenceable::{Dereferenceable, Escape, PointerFlow};
pub use self::library::{is_replacement, via};
pub use self::pointer_flow::pointer_flow;
pub use self::points_to::{Holder, Node, PointsTo};
pub use self::regions::{Regions, assumptions};
use super::is_system;
use super::names::Names;
use crate::llvm::{self, DataLayout, Function, Host, Opcode};
use crate::lower::{Lowered, ProgramBuilder, Purpose, Tables, lower};

/// What a label stands for.
#[derive(Clone, Copy)]
pub enum Labelled {
    Value(llvm::Value),
    /// The array of a size that a pointer has got to after some of its steps, or after all.
    Array {
        pointer: llvm::Value,
        steps: Option<usize>,
        size: u64,
    },
    /// The row of a variable-length matrix that starts at a pointer.
    Row(llvm::Value),
    /// The row that a pointer to rows points to.
    FirstRow(llvm::Value),
    Access {
        instruction: llvm::Value,
        pointer: llvm::Value,
        kind: AccessKind,
    },
    /// The question whether a pointer that leaves its function points to a whole element.
    Escape(Escape),
    /// The question whether the loop with this header ends before a conflict.
    Conflict(llvm::Block),
}

/// A conflict between two iterations, which is real only if its loop can run long enough.
pub struct Conflict {
    pub header: llvm::Block,
    pub distance: u32,
    /// Loads, stores and memory intrinsics that every iteration makes.
    pub accesses: Vec<llvm::Value>,
}

/// What is to be asked about a module.
#[derive(Clone, Copy)]
pub enum Questions<'a> {
    /// Whether the accesses of the program's own functions are in bounds, and whether these conflicts are real.
    Accesses(&'a [Conflict]),
    /// Whether these pointers point to whole elements.
    Escapes(&'a [Escape]),
}

#[derive(Default)]
pub struct Description {
    pub builder: ProgramBuilder,
    pub labels: PrimaryMap<Label, Labelled>,
    has_callbacks: bool,
}

/// The checks that an instruction gets besides those of its own accesses: what each stands for, and how it is asked.
type Asked = FxHashMap<llvm::Value, Vec<(Labelled, CheckKind)>>;

impl Questions<'_> {
    fn by_instruction(self) -> Asked {
        let mut asked = Asked::default();
        match self {
            Self::Accesses(conflicts) => {
                for Conflict { header, distance, accesses } in conflicts {
                    let question = (Labelled::Conflict(*header), CheckKind::EndsBefore(*distance));
                    accesses.iter().for_each(|&access| asked.entry(access).or_default().push(question));
                }
            }
            Self::Escapes(escapes) => {
                for &escape in escapes {
                    asked.entry(escape.user).or_default().push((Labelled::Escape(escape), CheckKind::Access));
                }
            }
        }
        asked
    }
}

impl Description {
    /// The routines are numbered like `functions`.
    pub fn new(
        host: Host,
        functions: &[Function],
        tables: &mut Tables,
        config: Config,
        dereferenceable: &Dereferenceable,
        regions: &Regions,
        questions: Questions,
    ) -> Self {
        let (mut description, asked) = (Self::default(), questions.by_instruction());
        description.builder.program.regions = regions.data.clone();
        description.has_callbacks = functions.first().is_some_and(|first| library::has_callbacks(first.module()));
        for &function in functions {
            let routine = description.builder.program.routines.push(Body::default());
            if !function.as_value().linkage().replaceable {
                description.builder.bind(function, routine);
            }
        }
        for (routine, &function) in description.builder.program.routines.keys().zip(functions) {
            let mut lowered = lower(host, function, tables, Purpose::Report, config);
            let ir = std::mem::take(&mut lowered.ir);
            let body = Body {
                closed: function.is_only_called(),
                has_defined_parameters: function
                    .parameters()
                    .all(|it| lowered.value(it).is_none() || host.is_defined_parameter(it, function)),
                may_spin: !host.loops_end(function),
                ..lowered.body(function, ir)
            };
            let (layout, whole) = (function.module().layout(), FxHashMap::default());
            let is_checked = matches!(questions, Questions::Accesses(_)) && !is_system(function);
            let (module, block, names) = (&mut description, ir::Function::ENTRY, Names::new(function));
            let describer = Describer {
                module,
                host,
                layout,
                names,
                dereferenceable,
                regions,
                lowered,
                body,
                block,
                whole,
                is_checked,
            };
            description.builder.program.routines[routine] = describer.function(function, &asked);
        }
        description
    }
}

struct Describer<'a> {
    module: &'a mut Description,
    host: Host,
    layout: DataLayout,
    names: Names,
    dereferenceable: &'a Dereferenceable<'a>,
    regions: &'a Regions,
    /// Its IR has moved to the body.
    lowered: Lowered,
    body: Body,
    /// Where new values and events go.
    block: Block,
    /// For each constant pointer, its value before it has decayed to a pointer into an array.
    whole: FxHashMap<llvm::Value, Value>,
    is_checked: bool,
}

impl Describer<'_> {
    fn function(mut self, function: Function, asked: &Asked) -> Body {
        // An access would tell the prover that its address does not wrap, which is yet to be shown.
        self.body.ir.accesses.clear();
        for parameter in function.parameters() {
            self.label(parameter);
            self.parameter(parameter);
        }
        for instruction in function.instructions() {
            instruction.operands().for_each(|operand| self.constant_pointer(operand, 0));
            self.block = self.lowered.block_of(instruction);
            self.label(instruction);
            for &(subject, kind) in asked.get(&instruction).into_iter().flatten() {
                self.ask(instruction, subject, kind);
            }
            if self.instruction(instruction).is_none() {
                self.unmodelled(instruction);
            }
        }
        self.program_arguments(function);
        self.body
    }

    /// `None` if the instruction is not modelled.
    fn instruction(&mut self, instruction: llvm::Value) -> Option<()> {
        let is_difference = |user: llvm::Value| match user.opcode() {
            Some(Opcode::LLVMSub) => user.operands().all(|operand| operand.has_opcode(Opcode::LLVMPtrToInt)),
            opcode => opcode == Some(Opcode::LLVMICmp),
        };
        match instruction.opcode()? {
            Opcode::LLVMLoad | Opcode::LLVMStore => self.access(instruction),
            Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg => {
                let size = self.size_of(instruction.operand(0), instruction.operand(1).ty());
                self.check(instruction, instruction.operand(0), size, AccessKind::Write);
                None
            }
            Opcode::LLVMAlloca => self.local_variable(instruction),
            Opcode::LLVMGetElementPtr => self.steps(instruction),
            Opcode::LLVMPHI | Opcode::LLVMSelect | Opcode::LLVMICmp => self.lowered.value(instruction).map(drop),
            Opcode::LLVMPtrToInt => instruction.users().all(is_difference).then_some(()),
            Opcode::LLVMRet => {
                let result = instruction.operands().next().and_then(|result| self.lowered.value(result));
                self.emit(Event::Return(result));
                Some(())
            }
            _ if instruction.is_call() => self.call(instruction),
            _ => None,
        }
    }

    fn unmodelled(&mut self, instruction: llvm::Value) {
        instruction.operands().for_each(|operand| self.leak(operand));
        if instruction.may_write() {
            self.emit(Event::Foreign);
        }
    }

    fn access(&mut self, instruction: llvm::Value) -> Option<()> {
        let (pointer, moved) = instruction.accessed()?;
        let (size, is_store) = (self.size_of(pointer, moved), instruction.has_opcode(Opcode::LLVMStore));
        self.check(instruction, pointer, size, if is_store { AccessKind::Write } else { AccessKind::Read });
        let address = self.lowered.value(pointer)?;
        let value = self.lowered.value(if is_store { instruction.operand(0) } else { instruction });
        let region = self.regions.accessed.get(&instruction).copied();
        let event = match value.filter(|_| instruction.is_simple_access()) {
            Some(value) if is_store => Event::Store { address, value, label: None, region },
            Some(result) if matches!(self.body.ir.values[result].op, Op::Opaque(_)) && !calls::is_errno(pointer) => {
                Event::Load { address, result, probe: None, region }
            }
            _ if instruction.is_atomic() => return None,
            // A region knows of all its stores.
            None if is_store && let Some(written) = region => {
                self.leak(instruction.operand(0));
                let value = self.opaque(Word::top(self.regions.data[written].width));
                Event::Store { address, value, label: None, region }
            }
            _ if is_store => {
                self.leak(instruction.operand(0));
                Event::Fill { address, size, content: Content::Unknown }
            }
            _ => return Some(()),
        };
        self.emit(event);
        Some(())
    }

    /// Asks for a verdict. An address or a size that is not modelled could be any.
    fn check(&mut self, instruction: llvm::Value, pointer: llvm::Value, size: Option<Value>, kind: AccessKind) {
        self.check_as(CheckKind::Access, instruction, pointer, size, kind);
    }

    fn check_as(
        &mut self,
        how: CheckKind,
        instruction: llvm::Value,
        pointer: llvm::Value,
        size: Option<Value>,
        kind: AccessKind,
    ) {
        if self.is_checked {
            let address = self.lowered.value(pointer).unwrap_or_else(|| self.opaque(Word::top(64)));
            let size = size.unwrap_or_else(|| self.opaque(Word::top(self.width(address))));
            self.check_at(how, instruction, pointer, address, size, kind);
        }
    }

    /// Checks an address that is derived from `pointer`.
    fn check_at(
        &mut self,
        how: CheckKind,
        instruction: llvm::Value,
        pointer: llvm::Value,
        address: Value,
        size: Value,
        kind: AccessKind,
    ) {
        let label = self.module.labels.push(Labelled::Access { instruction, pointer, kind });
        self.emit(Event::Check { label, address, size, kind: how });
    }

    /// Adds a check that is no finding of its own.
    fn ask(&mut self, instruction: llvm::Value, subject: Labelled, kind: CheckKind) -> Option<()> {
        let (pointer, bytes) = match subject {
            Labelled::Escape(escape) => (escape.pointer, escape.bytes),
            _ if instruction.is_call() => (instruction.operand(0), instruction.operand(2).as_bits().unwrap_or(0)),
            _ => instruction.accessed().and_then(|(pointer, ty)| Some((pointer, self.layout.store_size(ty)?)))?,
        };
        let address = self.lowered.value(pointer)?;
        let (label, size) =
            (self.module.labels.push(subject), self.body.ir.constant(self.width(address), bytes.into()));
        self.emit(Event::Check { label, address, size, kind });
        Some(())
    }

    fn emit(&mut self, event: Event) {
        self.body.events[self.block].push(event);
    }

    fn leak(&mut self, value: llvm::Value) {
        if let Some(pointer) = self.lowered.value(value).filter(|_| value.ty().is_pointer()) {
            self.emit(Event::Leak(pointer));
        }
    }

    /// Labels the value of `source`, unless something earlier has the same.
    fn label(&mut self, source: llvm::Value) {
        if let Some(value) = self.lowered.value(source).filter(|&value| self.body.labels[value].is_none()) {
            self.body.labels[value] = Some(self.module.labels.push(Labelled::Value(source)));
        }
    }

    fn width(&self, value: Value) -> u8 {
        self.body.ir.values[value].width
    }

    fn opaque(&mut self, values: Word) -> Value {
        self.body.ir.define(self.block, values.width(), Op::Opaque(values))
    }

    /// The bytes that an access of a type touches, as wide as its pointer.
    fn size_of(&mut self, pointer: llvm::Value, moved: llvm::Type) -> Option<Value> {
        let width = self.width(self.lowered.value(pointer)?);
        Some(self.body.ir.constant(width, self.layout.store_size(moved)?.into()))
    }

    /// An integer operand under a reading, made `width` bits wide.
    fn integer(&mut self, source: llvm::Value, reading: Signedness, width: u8) -> Option<Value> {
        let value = self.lowered.value(source).filter(|_| !source.ty().is_pointer())?;
        let cast = match reading {
            _ if self.width(value) == width => return Some(value),
            _ if self.width(value) > width => Cast::Trunc,
            Signedness::Signed => Cast::SExt,
            Signedness::Unsigned => Cast::ZExt,
        };
        Some(match self.body.ir.as_constant(value, reading) {
            Some(number) => self.body.ir.constant(width, number),
            None => self.body.ir.define(self.block, width, Op::Cast(cast, Flags::NONE, value)),
        })
    }

    fn product(&mut self, flags: Flags, a: Value, b: Value) -> Value {
        self.body.ir.define(self.block, self.width(a), Op::Binary(BinaryOp::Mul, flags, a, b))
    }
}

/// The size of an object that exists has not overflowed, under either reading.
const FITS: Flags = Flags { signed: true, unsigned: true, exact: false };
