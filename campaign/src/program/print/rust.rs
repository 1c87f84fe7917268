//! Prints a program as safe Rust.

use std::collections::BTreeSet;

use super::{Body, bare, function_name, reachable};
use crate::program::number::{Operator, Overflow, Type, float};
use crate::program::syntax::*;

pub fn program(program: &Program) -> String {
    let functions = reachable(program, |number| {
        Printer { program, function: &program.functions[number], body: Body::default() }.function(number)
    });
    let entry = program.entry();
    let scalars = (0..entry.arity).map(|at| format!("w[{at}] as _"));
    let slices = entry.pointer_parameters().enumerate().map(|(at, (_, pointer))| {
        let borrow = if pointer.sharing == Sharing::Unique { "unique" } else { "shared" };
        format!("{borrow}(w, {})", entry.arity + 2 * at)
    });
    let arguments = Vec::from_iter(scalars.chain(slices)).join(", ");
    let call = format!("{}({arguments})", function_name(program, program.functions.len() - 1));
    let signature = format!("extern \"C\" fn run_{}(w: &[usize; 32]) -> usize", program.seed);
    format!("{functions}#[unsafe(no_mangle)]\n{signature} {{ attempt(w, |w| {call}) }}\n")
}

fn slice_type(pointer: &Pointer) -> String {
    let element = pointer.element.name();
    match pointer.sharing {
        Sharing::Aliased => format!("&[Cell<{element}>]"),
        Sharing::Unique => format!("&mut [{element}]"),
        Sharing::ReadOnly => format!("&[{element}]"),
    }
}

struct Printer<'p> {
    program: &'p Program,
    function: &'p Function,
    body: Body,
}

impl Printer<'_> {
    fn function(mut self, number: usize) -> (String, BTreeSet<usize>) {
        let function = self.function;
        self.block(&function.body);
        if !matches!(function.body.last(), Some(Stmt::Return(_))) {
            self.body.line("0");
        }
        let mut locals = String::new();
        for variable in self.body.scalars.iter().filter(|variable| variable.0 >= function.arity) {
            locals += &format!("  let mut v{} = 0{};\n", variable.0, function.scalars[variable.0].ty.name());
        }
        for &Ptr(name) in &self.body.pointers {
            let pointer = &function.pointers[name];
            match pointer.origin {
                Origin::Array(length) => {
                    locals += &format!("  let mut p{name} = [0{}; {length}];\n", pointer.element.name());
                }
                Origin::Variable(_) => locals += &format!("  let mut p{name}: {} = &[];\n", slice_type(pointer)),
                _ => {}
            }
        }
        let scalars = (0..function.arity).map(|at| format!("mut v{at}: {}", function.scalars[at].ty.name()));
        let slices = function.pointer_parameters().map(|(name, slice)| format!("p{}: {}", name.0, slice_type(slice)));
        let parameters = Vec::from_iter(scalars.chain(slices)).join(", ");
        let attributes = match function.linkage {
            Linkage::Inlined => "#[inline(always)]\n",
            Linkage::Internal => "#[inline(never)]\n",
            Linkage::Library => "",
            Linkage::Opaque => "#[inline(never)]\n#[unsafe(no_mangle)]\n",
        };
        let name = function_name(self.program, number);
        (format!("{attributes}fn {name}({parameters}) -> usize {{\n{locals}{}}}\n", self.body.text), self.body.callees)
    }

    fn scalar(&mut self, variable: Var) -> String {
        self.body.scalars.insert(variable);
        format!("v{}", variable.0)
    }

    fn pointer(&mut self, pointer: Ptr) -> String {
        self.body.pointers.insert(pointer);
        format!("p{}", pointer.0)
    }

    /// A label becomes the end of a labelled block that starts with the list, and a jump to it a `break`.
    fn block(&mut self, block: &[Stmt]) {
        for statement in block.iter().rev() {
            if let Stmt::Label(label) = statement {
                self.body.line(&format!("'l{}: {{", label.0));
            }
        }
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn nested(&mut self, opening: &str, block: &[Stmt]) -> String {
        self.body.line(opening);
        self.block(block);
        "}".into()
    }

    fn statement(&mut self, statement: &Stmt) {
        let last_line = match statement {
            Stmt::Assign(variable, value) => format!("{} = {};", self.scalar(*variable), self.whole(value)),
            Stmt::Store(place, value) if self.is_cell(place) => {
                format!("let value = {}; {}.set(value);", self.whole(value), self.element(place))
            }
            Stmt::Store(place, value) => format!("{} = {};", self.element(place), self.whole(value)),
            Stmt::Point(pointer, place) => format!("{} = &{};", self.pointer(*pointer), self.tail(place)),
            Stmt::If(condition, then, otherwise) => {
                let opening = format!("if {} {{", self.whole(condition));
                let closing = self.nested(&opening, then);
                if otherwise.is_empty() { closing } else { self.nested("} else {", otherwise) }
            }
            Stmt::Loop(LoopForm::DoWhile, condition, body) => {
                self.nested("loop {", body);
                let test = format!("if !{} {{ break; }}", self.value(condition));
                self.nested(&test, &[])
            }
            Stmt::Loop(_, condition, body) => {
                let opening = format!("while {} {{", self.whole(condition));
                self.nested(&opening, body)
            }
            Stmt::Range { counter, from, to, form, body } => {
                let (from, to) = (self.value(from), self.value(to));
                self.body.line(&match form {
                    RangeForm::Exclusive => format!("for next in {from}..{to} {{"),
                    RangeForm::Inclusive => format!("for next in {from}..={to} {{"),
                    RangeForm::Reversed => format!("for next in ({from}..{to}).rev() {{"),
                    RangeForm::StepBy(step) => format!("for next in ({from}..{to}).step_by({step}) {{"),
                });
                let first = format!("{} = next;", self.scalar(*counter));
                self.nested(&first, body)
            }
            Stmt::Label(_) => "}".into(),
            Stmt::Goto(label) => format!("break 'l{};", label.0),
            Stmt::Return(value) => format!("return {};", self.whole(value)),
            Stmt::Fail(site, value) => format!("fail({site}, {});", self.whole(value)),
            Stmt::Call { result, callee, scalars, pointers } => {
                self.body.callees.insert(*callee);
                let mut arguments: Vec<_> = scalars.iter().map(|value| self.whole(value)).collect();
                for (place, (_, parameter)) in pointers.iter().zip(self.program.functions[*callee].pointer_parameters())
                {
                    let borrow = if parameter.sharing == Sharing::Unique { "&mut " } else { "&" };
                    arguments.push(format!("{borrow}{}", self.tail(place)));
                }
                let call = format!("{}({})", function_name(self.program, *callee), arguments.join(", "));
                match result {
                    Some(result) => format!("{} = {call} as _;", self.scalar(*result)),
                    None => call + ";",
                }
            }
            Stmt::Split { at, halves: [low, high], body } => {
                self.body.line("{");
                let (low, high, whole) = (self.pointer(*low), self.pointer(*high), self.pointer(at.pointer));
                let first = format!("let at = {}; let ({low}, {high}) = {whole}.split_at_mut(at);", self.index(at));
                self.nested(&first, body)
            }
            Stmt::Print(value) => format!("print({});", self.whole(value)),
            Stmt::PrintArray(array) => format!("print_array(&{});", self.pointer(*array)),
            Stmt::Trap | Stmt::Move { .. } | Stmt::Assume(_) | Stmt::Volatile(_) => unreachable!("only C has this"),
        };
        self.body.line(&last_line);
    }

    fn is_cell(&self, place: &Place) -> bool {
        self.function.pointers[place.pointer.0].sharing == Sharing::Aliased
    }

    fn index(&mut self, place: &Place) -> String {
        self.value(&place.index.clone().to(Type::Usize))
    }

    fn element(&mut self, place: &Place) -> String {
        format!("{}[{}]", self.pointer(place.pointer), bare(self.index(place)))
    }

    fn tail(&mut self, place: &Place) -> String {
        format!("{}[{}..]", self.pointer(place.pointer), self.index(place))
    }
}

/// Prints expressions as Rust.
pub trait Expressions {
    /// A variable, or an expression that names memory.
    fn leaf(&mut self, expression: &Expr) -> String;

    fn whole(&mut self, expression: &Expr) -> String {
        bare(self.value(expression))
    }

    /// An expression that can be an operand as it stands.
    fn value(&mut self, expression: &Expr) -> String {
        match expression {
            Expr::Const(Type::Bool, value) => (*value != 0).to_string(),
            Expr::Const(Type::F32, bits) => format!("({:?}f32)", float(*bits)),
            Expr::Const(ty, value @ 0..) => format!("{value}{}", ty.name()),
            Expr::Const(ty, value) => format!("({value}{})", ty.name()),
            Expr::Cast(ty, operand) => format!("({} as {})", self.value(operand), ty.name()),
            Expr::Binary(operator, overflow, operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.value(operand));
                let wraps = *overflow == Overflow::Wraps && operands[0].ty() != Type::F32;
                match operator {
                    Operator::Add if wraps => format!("{a}.wrapping_add({})", bare(b)),
                    Operator::Sub if wraps => format!("{a}.wrapping_sub({})", bare(b)),
                    Operator::Mul if wraps => format!("{a}.wrapping_mul({})", bare(b)),
                    Operator::Min | Operator::Max => format!("{a}.{}({})", operator.symbol(), bare(b)),
                    _ => format!("({a} {} {b})", operator.symbol()),
                }
            }
            Expr::Compare(comparison, operands) => {
                format!("({} {} {})", self.value(&operands[0]), comparison.symbol(), self.value(&operands[1]))
            }
            Expr::Select(operands) => {
                let [condition, then, otherwise] = operands.each_ref().map(|operand| self.whole(operand));
                format!("(if {condition} {{ {then} }} else {{ {otherwise} }})")
            }
            Expr::Var(..) | Expr::Load(_) | Expr::Order(..) | Expr::Length(_) => self.leaf(expression),
        }
    }
}

impl Expressions for Printer<'_> {
    fn leaf(&mut self, expression: &Expr) -> String {
        match expression {
            Expr::Var(_, variable) => self.scalar(*variable),
            Expr::Load(place) if self.is_cell(place) => self.element(place) + ".get()",
            Expr::Load(place) => self.element(place),
            Expr::Length(slice) => self.pointer(*slice) + ".len()",
            _ => unreachable!("only C compares addresses"),
        }
    }
}
