//! Writes nests as Rust with the symbols of their C form. Arrays are slices, pointers are indices, and every access
//! is checked. A panic traps.

use super::c::shifted;
use super::syntax::*;
use super::{Nest, Storage};

const PRELUDE: &str = "\
#![no_std]
#![allow(warnings, unconditional_panic, arithmetic_overflow)]
unsafe extern \"C\" { fn trap() -> !; }
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! { unsafe { trap() } }
";

pub fn file(nests: &[Nest]) -> String {
    nests.iter().fold(PRELUDE.into(), |text, nest| text + &Writer { nest }.nest())
}

struct Writer<'w> {
    nest: &'w Nest,
}

impl Writer<'_> {
    fn nest(&self) -> String {
        let (nest, mut statics, mut locals) = (self.nest, String::new(), String::new());
        let (ty, [n, m, k]) = (nest.input_type(), nest.parameters());
        for (number, array) in nest.arrays.iter().enumerate() {
            let (symbol, element, length) = (nest.symbol(number), array.element, array.length());
            let start = match array.storage {
                Storage::Table { .. } => {
                    let entries: Vec<u32> = (0..length).map(|index| array.initial(0, index)).collect();
                    locals += &format!("let {}: &[{element}] = &{entries:?};\n", ARRAYS[number]);
                    continue;
                }
                Storage::Heap => {
                    let room = format!("[0{element}; {}]", length + 100);
                    locals += &format!("let {} = &mut {room}[..{n} as usize + {length}];\n", ARRAYS[number]);
                    continue;
                }
                Storage::Parameter => "buffer".into(),
                Storage::Global => format!("(&raw mut {symbol}).cast::<{element}>()"),
                Storage::Member => format!("(&raw mut {symbol}).cast::<{element}>().add(1)"),
            };
            statics += &format!("#[unsafe(no_mangle)] static mut {symbol}: [{element}; {length} + 2] = [0; _];\n");
            let item = array.axes.get(1).map_or(element.to_string(), |row| format!("[{element}; {}]", row.length));
            // Half of the nests do not know their lengths.
            let hide = if nest.seed.is_multiple_of(2) { "core::hint::black_box" } else { "" };
            let slice = format!("core::slice::from_raw_parts_mut({start}.cast(), {hide}({}))", array.axes[0].length);
            locals += &format!("let {}: &mut [{item}] = unsafe {{ {slice} }};\n", ARRAYS[number]);
        }
        for (name, ty) in nest.locals() {
            locals += &format!("let mut {name}: {} = 0;\n", ty.integer());
        }
        let guard = nest.refusal(|value| value.to_string()).unwrap_or("false".into());
        let parameters =
            format!("mut {n}: {ty}, mut {m}: {ty}, mut {k}: {ty}, buffer: *mut {}", nest.arrays[0].element);
        format!(
            "{statics}#[unsafe(no_mangle)] extern \"C\" fn nest_{}({parameters}) -> u32 {{\n\
             if {guard} {{ return 0; }}\n{locals}{}s\n}}\n",
            nest.seed,
            self.block(&nest.program.body, 0),
        )
    }

    /// The statements, inside the loop of site `within`.
    fn block(&self, statements: &[Statement], within: usize) -> String {
        statements.iter().map(|statement| self.statement(statement, within) + "\n").collect()
    }

    fn statement(&self, statement: &Statement, within: usize) -> String {
        match statement {
            Statement::Assign(variable, value) => self.assignment(*variable, value),
            Statement::Load(variable, access) => {
                let ((name, ty), place) = (&self.nest.program.variables[*variable], self.place(access));
                let (ty, bits) = (ty.integer(), self.nest.arrays[access.array].element.bits);
                match access.span() {
                    1 => format!("{name} = {place} as {ty};"),
                    _ => format!("{{ let w = &{place}; {name} = w[0] as {ty} | (w[1] as {ty}) << {bits}; }}"),
                }
            }
            Statement::Store(access, value) => {
                let (element, place) = (self.nest.arrays[access.array].element, self.place(access));
                match access.span() {
                    1 => format!("{place} = {};", self.converted(value, element)),
                    _ => {
                        let (value, bits) = (self.converted(value, Integer::LONG), element.bits);
                        format!("{place}.copy_from_slice(&[{value} as {element}, ({value} >> {bits}) as {element}]);")
                    }
                }
            }
            Statement::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.block(then, within), self.block(otherwise, within));
                format!("if {} != 0 {{\n{then}}} else {{\n{otherwise}}}", self.expr(condition))
            }
            Statement::Loop(Loop { site, condition, entry, body, steps }) => {
                let test = format!("if {} == 0 {{ break; }}", self.expr(condition));
                let steps: String = steps.iter().map(|step| self.assignment(step.0, &step.1)).collect();
                let body = format!("'body{site}: {{\n{}}} {steps}", self.block(body, *site));
                match entry {
                    Entry::Test => format!("'loop{site}: loop {{ {test} {body} }}"),
                    Entry::Body => format!("'loop{site}: loop {{ {body} {test} }}"),
                    Entry::BodyIf(skips) => {
                        let enters = format!("{} != 0 || {} != 0", self.expr(skips), self.expr(condition));
                        format!("if {enters} {{ 'loop{site}: loop {{ {body} {test} }} }}")
                    }
                }
            }
            Statement::Break => format!("break 'loop{within};"),
            Statement::Continue => format!("break 'body{within};"),
            Statement::Return => "return s;".into(),
        }
    }

    fn assignment(&self, variable: usize, value: &Expr) -> String {
        let (name, ty) = &self.nest.program.variables[variable];
        format!("{name} = {};", self.converted(value, ty.integer()))
    }

    fn place(&self, access: &Access) -> String {
        let (name, axes) = (ARRAYS[access.array], &self.nest.arrays[access.array].axes);
        let index = |expr, axis: usize| {
            format!("({}) as usize", shifted(self.converted(expr, Integer::LONG), axes[axis].origin))
        };
        match &access.place {
            Place::Element(indices) => indices
                .iter()
                .enumerate()
                .fold(name.into(), |text, (axis, expr)| format!("{text}[{}]", index(expr, axis))),
            Place::Behind(pointer, 1) => format!("{name}[{}]", index(pointer, 0)),
            Place::Behind(pointer, span) => format!("{name}[{}..][..{span}]", index(pointer, 0)),
        }
    }

    fn converted(&self, expr: &Expr, ty: Integer) -> String {
        if expr.ty.integer() == ty { self.expr(expr) } else { format!("({} as {ty})", self.expr(expr)) }
    }

    /// Without overflow checks, which `-O` leaves out, Rust's operators agree with C's wherever C's are defined.
    fn expr(&self, expr: &Expr) -> String {
        let ty = expr.ty.integer();
        match &expr.node {
            Node::Constant(value) => format!("{value}{ty}"),
            Node::Variable(variable) => self.nest.program.variables[*variable].0.clone(),
            Node::Start(_) => format!("0{ty}"),
            Node::Cast(operand) => self.converted(operand, ty),
            Node::Binary(operator, within, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.converted(operand, *within));
                match (operator, operator.spelling()) {
                    (Operator::Both | Operator::Either, sign) => format!("(({left} != 0 {sign} {right} != 0) as i32)"),
                    (_, sign) => format!("(({left} {sign} {right}) as {ty})"),
                }
            }
            Node::Select(operands) => {
                let (then, otherwise) = (self.converted(&operands[1], ty), self.converted(&operands[2], ty));
                format!("(if {} != 0 {{ {then} }} else {{ {otherwise} }})", self.expr(&operands[0]))
            }
        }
    }
}
