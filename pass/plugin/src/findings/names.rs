//! Spells values and addresses as the source does, from debug information and the shape of unoptimised code.

use octalias_findings as report;

use crate::llvm::{self, DataLayout, Function, GepStep, Opcode, SourceType, Type, Value};
use crate::tuning::{NAME_DEPTH, NAME_LENGTH};

pub fn location(instruction: Value) -> report::Location {
    place(instruction.location())
}

pub fn place(location: Option<llvm::Location>) -> report::Location {
    let Some(llvm::Location { file, directory, line, column }) = location else { return report::Location::default() };
    report::Location { file: std::path::Path::new(&directory).join(file).to_string_lossy().into_owned(), line, column }
}

/// A value, or with `is_target`, what a pointer points to.
#[derive(Clone)]
struct Expression {
    text: String,
    ty: Option<SourceType>,
    /// It stands for `*text`.
    is_target: bool,
}

impl Expression {
    fn new(text: String, ty: Option<SourceType>) -> Self {
        Self { text, ty, is_target: false }
    }

    /// The text, fit to be an operand.
    fn operand(&self) -> String {
        let mut depth = 0;
        let is_loose = |c: char| {
            depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
            depth == 0 && " &*".contains(c)
        };
        if self.text.contains(is_loose) { format!("({})", self.text) } else { self.text.clone() }
    }

    fn whole(self) -> Self {
        if self.is_target { Self::new(format!("*{}", self.operand()), self.ty) } else { self }
    }

    fn member(self, offset: u64, size: u64) -> Option<Self> {
        let (name, ty) = self.ty?.member(offset, size)?;
        let access = if self.is_target { "->" } else { "." };
        Some(match name.as_str() {
            "" => Self { ty: Some(ty), ..self },
            _ if self.text == "this" => Self::new(name, Some(ty)),
            _ => Self::new(format!("{}{access}{name}", self.operand()), Some(ty)),
        })
    }

    /// The element at an index. The debug information of a matrix has no type for its rows, so they keep that of the
    /// whole.
    fn element(self, index: &str, size: u64) -> Self {
        let element = self.ty.and_then(SourceType::element).filter(|element| element.size() == size);
        Self::new(format!("{}[{index}]", self.clone().whole().operand()), element.or(self.ty))
    }

    /// The first member of the first member and so on, down to `size` bytes: clang leaves out steps that add nothing.
    fn start(mut self, size: u64) -> Self {
        while self.ty.is_some_and(|ty| ty.size() > size)
            && let Some(inner) = self.clone().member(0, size)
        {
            self = inner;
        }
        self
    }
}

pub struct Names {
    function: Function,
    layout: DataLayout,
}

impl Names {
    pub fn new(function: Function) -> Self {
        Self { function, layout: function.module().layout() }
    }

    pub fn function(&self) -> String {
        Self::of_function(self.function)
    }

    pub fn of_function(function: Function) -> String {
        let name = function.declaration().map(|declaration| declaration.0);
        name.filter(|name| !name.is_empty()).unwrap_or_else(|| function.name())
    }

    /// A value: `i`, `s->len`, `n / 2`.
    pub fn of(&self, value: Value) -> Option<String> {
        short(self.value(value, NAME_DEPTH)?)
    }

    /// The type that the source gives a value: that of the place that it is loaded from, of the function that returns
    /// it, or of the first variable that holds it.
    pub fn declared_type(&self, value: Value) -> Option<SourceType> {
        let at_source = match value.opcode() {
            Some(Opcode::LLVMLoad) => self.accessed_type(value),
            _ => value.callee().and_then(|callee| *callee.source_signature().first()?),
        };
        at_source.or_else(|| value.source_variable()?.1)
    }

    /// The type that the source gives the place that a load or a store touches.
    pub fn accessed_type(&self, access: Value) -> Option<SourceType> {
        let (pointer, ty) = access.accessed()?;
        self.loaded(pointer, ty, NAME_DEPTH)?.ty
    }

    /// What a pointer points to: `a[i + 1]`, `*p`.
    pub fn at(&self, pointer: Value) -> Option<String> {
        short(self.target(pointer, NAME_DEPTH)?.whole())
    }

    /// The place that a load or a store touches, whichever variable holds its value: `s->len`.
    pub fn accessed_place(&self, access: Value) -> Option<String> {
        let (pointer, ty) = access.accessed()?;
        short(self.loaded(pointer, ty, NAME_DEPTH)?)
    }

    /// The variable that a pointer is the start of, or else the pointer.
    pub fn object(&self, pointer: Value) -> Option<String> {
        let stored_in = || {
            let store =
                pointer.users().find(|user| user.has_opcode(Opcode::LLVMStore) && user.operand(0) == pointer)?;
            self.loaded(store.operand(1), pointer.ty(), NAME_DEPTH)
        };
        let is_unnamed_result = pointer.is_call() && pointer.source_variable().is_none();
        short(is_unnamed_result.then(stored_in).flatten().or_else(|| self.target(pointer, NAME_DEPTH))?)
    }

    /// The array of `size` bytes that a pointer has got to after some of its steps, or after all.
    pub fn array(&self, pointer: Value, steps: Option<usize>, size: u64) -> Option<String> {
        let array = match steps {
            Some(steps) => self.steps(pointer, steps, NAME_DEPTH)?,
            None => self.target(pointer, NAME_DEPTH)?,
        };
        short(array.start(size).whole())
    }

    /// The row of a variable-length matrix that starts at a base plus its number times its length.
    pub fn row(&self, start: Value) -> Option<String> {
        let (mut base, mut subscripts) = (start, String::new());
        while base.has_opcode(Opcode::LLVMGetElementPtr)
            && base.source_variable().is_none()
            && base.operand(1).has_opcode(Opcode::LLVMMul)
        {
            subscripts = format!("[{}]{subscripts}", self.of(base.operand(1).operand(0))?);
            base = base.operand(0);
        }
        Some(self.object(base)? + &subscripts)
    }

    /// An element of a variable-length matrix, whose row the IR has as a product: `a[i][j]`.
    pub fn matrix_element(&self, pointer: Value) -> Option<String> {
        let index = |gep: Value| {
            let is_step = gep.has_opcode(Opcode::LLVMGetElementPtr) && gep.operands().count() == 2;
            (is_step && gep.source_variable().is_none()).then(|| gep.operand(1))
        };
        let (column, offset) = (index(pointer)?, index(pointer.operand(0))?);
        if !offset.has_opcode(Opcode::LLVMMul) || offset.operand(1).as_signed().is_some() {
            return None;
        }
        short(Expression::new(format!("{}[{}]", self.row(pointer.operand(0))?, self.of(column)?), None))
    }

    fn value(&self, value: Value, depth: u32) -> Option<Expression> {
        if let Some(number) = value.as_signed() {
            return Some(Expression::new(number.to_string(), None));
        }
        if value.variable_type().is_none()
            && let Some((name, ty)) = value.source_variable()
        {
            return Some(Expression::new(name, ty));
        }
        let depth = depth.checked_sub(1)?;
        let Some(opcode) = value.opcode().filter(|_| value.variable_type().is_none()) else {
            return self.variable(value).map(|variable| Expression { ty: None, ..variable });
        };
        let text = match opcode {
            Opcode::LLVMSExt | Opcode::LLVMZExt | Opcode::LLVMTrunc | Opcode::LLVMPtrToInt => {
                return self.value(value.operand(0), depth);
            }
            Opcode::LLVMLoad => return self.loaded(value.operand(0), value.ty(), depth),
            Opcode::LLVMGetElementPtr => match self.target(value, depth)? {
                array if array.ty.and_then(SourceType::element).is_some() => array.text,
                target => format!("&{}", target.whole().operand()),
            },
            Opcode::LLVMCall | Opcode::LLVMInvoke => {
                let arguments: Option<Vec<_>> =
                    value.arguments().map(|x| Some(self.value(x, depth / 2)?.text)).collect();
                let callee = Self::of_function(value.callee().filter(|_| value.intrinsic().is_none())?);
                format!("{callee}({})", arguments.map_or("...".into(), |arguments| arguments.join(", ")))
            }
            _ => {
                let symbol = symbol(opcode)?;
                let [a, b] = [0, 1].map(|index| self.value(value.operand(index), depth));
                match (symbol, a?.operand(), b?.operand()) {
                    ("+", a, b) if b.starts_with('-') => format!("{a} - {}", &b[1..]),
                    (_, a, b) => format!("{a} {symbol} {b}"),
                }
            }
        };
        Some(Expression::new(text, None))
    }

    /// A variable by its name in the source, or else in the IR.
    fn variable(&self, storage: Value) -> Option<Expression> {
        let in_ir = || Some((storage.name(), None)).filter(|(name, _)| !name.is_empty() && !name.contains('.'));
        storage.source_variable().or_else(in_ir).map(|(name, ty)| Expression::new(name, ty))
    }

    fn loaded(&self, pointer: Value, ty: Type, depth: u32) -> Option<Expression> {
        Some(self.target(pointer, depth)?.start(self.layout.store_size(ty)?).whole())
    }

    fn target(&self, pointer: Value, depth: u32) -> Option<Expression> {
        if pointer.variable_type().is_some() {
            return self.variable(pointer);
        }
        if pointer.has_opcode(Opcode::LLVMGetElementPtr) && pointer.source_variable().is_none() {
            return self.steps(pointer, usize::MAX, depth.checked_sub(1)?);
        }
        let Expression { text, ty, .. } = self.value(pointer, depth)?;
        Some(Expression {
            text,
            ty: ty.and_then(SourceType::target),
            is_target: !ty.is_some_and(SourceType::is_reference),
        })
    }

    /// Where the first `count` steps of a `getelementptr` lead.
    fn steps(&self, gep: Value, count: usize, depth: u32) -> Option<Expression> {
        let (mut at, mut ty) = (self.target(gep.operand(0), depth)?, gep.gep_type()?);
        let steps = gep.gep_steps(self.layout)?;
        for (number, (&step, index)) in steps.iter().zip(gep.operands().skip(1)).enumerate().take(count) {
            let size = self.layout.alloc_size(ty)?;
            at = match step {
                GepStep::Index(..) if number == 0 && index.is_zero() && steps.len() > 1 => at,
                GepStep::Index(..) if number == 0 => {
                    // The base is a pointer, or an array that has decayed to one.
                    let text = at.text.strip_suffix("[0]").filter(|_| !at.is_target).unwrap_or(&at.text).into();
                    let base = Expression { text, is_target: false, ..at };
                    base.element(&self.value(index, depth)?.text, size)
                }
                GepStep::Index(_, stride) => {
                    ty = ty.as_array()?.0;
                    at.start(size).element(&self.value(index, depth)?.text, stride)
                }
                GepStep::Field(offset) => {
                    ty = *ty.fields()?.get(index.as_bits()? as usize)?;
                    at.start(size).member(offset, self.layout.alloc_size(ty)?)?
                }
            };
        }
        Some(at)
    }
}

fn short(expression: Expression) -> Option<String> {
    Some(expression.text).filter(|text| text.len() <= NAME_LENGTH)
}

fn symbol(opcode: Opcode) -> Option<&'static str> {
    Some(match opcode {
        Opcode::LLVMAdd => "+",
        Opcode::LLVMSub => "-",
        Opcode::LLVMMul => "*",
        Opcode::LLVMUDiv | Opcode::LLVMSDiv => "/",
        Opcode::LLVMURem | Opcode::LLVMSRem => "%",
        Opcode::LLVMShl => "<<",
        Opcode::LLVMLShr | Opcode::LLVMAShr => ">>",
        Opcode::LLVMAnd => "&",
        Opcode::LLVMOr => "|",
        Opcode::LLVMXor => "^",
        _ => return None,
    })
}
