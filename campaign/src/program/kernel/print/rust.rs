//! Prints a kernel as safe Rust.

use crate::program::kernel::syntax::*;
use crate::program::number::Type;
use crate::program::print::Body;
use crate::program::print::rust::Expressions;

pub fn kernel(kernel: &Kernel) -> String {
    let mut printer = Printer { kernel, body: Body::default() };
    printer.block(&kernel.body);
    let (seed, outer) = (kernel.seed, if kernel.is_opaque { "&mut " } else { "" });
    let mut parameters: Vec<String> = kernel.parameters().map(|(at, ty)| format!("v{at}: {}", ty.name())).collect();
    let mut arguments: Vec<String> = (0..parameters.len()).map(|word| format!("w[{word}] as _")).collect();
    let mut word = arguments.len();
    for (at, array) in kernel.arrays.iter().enumerate() {
        let element = array.element.name();
        let (ty, argument) = match array.holder {
            Holder::Slice(_) if kernel.aliases_freely => (format!("&[Cell<{element}>]"), format!("shared(w, {word})")),
            Holder::Slice(_) if array.is_written => (format!("&mut [{element}]"), format!("unique(w, {word})")),
            Holder::Slice(_) => (format!("&[{element}]"), format!("shared(w, {word})")),
            Holder::Vector(_) => {
                (format!("&mut Vec<{element}>"), format!("&mut lend::<{element}>(w, {word}).vectors[0]"))
            }
            Holder::Table(_) => {
                let borrow = if array.is_written { "&mut " } else { "&" };
                (format!("{borrow}[Vec<{element}>]"), format!("{borrow}lend::<{element}>(w, {word}).vectors[..]"))
            }
        };
        parameters.push(format!("p{at}: {outer}{ty}"));
        arguments.push(format!("{outer}{argument}"));
        word += 2;
    }
    let field = |(at, ty): (usize, Type)| {
        if kernel.aliases_freely { format!("v{at}: Cell<{}>, ", ty.name()) } else { format!("v{at}: {}, ", ty.name()) }
    };
    let (borrow, slice) = if kernel.aliases_freely { ("&", "shared") } else { ("&mut ", "unique") };
    parameters.push(format!("s: {outer}{borrow}K{seed}"));
    arguments.push(format!("{outer}{borrow}{slice}::<K{seed}>(w, {word})[0]"));
    let locals = super::locals(kernel, &printer.body).map(|(at, ty)| format!("  let mut v{at} = 0{};\n", ty.name()));
    format!(
        "#[repr(C)]\nstruct K{seed} {{ {}}}\n#[inline(never)]\n#[unsafe(no_mangle)]\n\
         fn k{seed}({}) -> usize {{\n{}{}  v0\n}}\n#[unsafe(no_mangle)]\n\
         extern \"C\" fn run_{seed}(w: &[usize; 32]) -> usize {{ attempt(w, |w| k{seed}({})) }}\n",
        String::from_iter(kernel.fields().map(field)),
        parameters.join(", "),
        String::from_iter(locals),
        printer.body.text,
        arguments.join(", "),
    )
}

struct Printer<'k> {
    kernel: &'k Kernel,
    body: Body,
}

impl Printer<'_> {
    fn has_cells(&self, array: Ptr) -> bool {
        self.kernel.may_overlap(&self.kernel.arrays[array.0])
    }

    /// The place of a scalar, and whether it is a `Cell`.
    fn scalar(&mut self, variable: Var) -> (String, bool) {
        self.body.scalars.insert(variable);
        match self.kernel.scalars[variable.0].home {
            Home::Field(_) => (format!("s.v{}", variable.0), self.kernel.aliases_freely),
            _ => (format!("v{}", variable.0), false),
        }
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn nested(&mut self, opening: &str, block: &[Stmt]) -> String {
        self.body.line(opening);
        self.block(block);
        "}".into()
    }

    fn statement(&mut self, statement: &Stmt) {
        let last_line = match statement {
            Stmt::Assign(variable, value) => set(self.scalar(*variable), &self.whole(value)),
            Stmt::Load(variable, row, index) => {
                let element = format!("{}[{}]", self.row(row), self.index(index));
                set(self.scalar(*variable), &get((element, self.has_cells(row.array))))
            }
            Stmt::Store(row, index, value) => {
                // An index that reads the length of its own vector must be computed ahead of the borrow.
                let store = set((self.row(row) + "[at]", self.has_cells(row.array)), &self.whole(value));
                format!("let at = {}; {store}", self.index(index))
            }
            Stmt::Measure(variable, row) => set(self.scalar(*variable), &(self.row(row) + ".len()")),
            Stmt::Push(array, value) => format!("p{}.push({});", array.0, self.whole(value)),
            Stmt::Pop(array) => format!("p{}.pop();", array.0),
            Stmt::If(condition, body) => {
                let opening = format!("if {} {{", self.whole(condition));
                self.nested(&opening, body)
            }
            Stmt::Either(condition, [then, otherwise]) => {
                let opening = format!("if {} {{", self.whole(condition));
                self.nested(&opening, then);
                self.nested("} else {", otherwise)
            }
            Stmt::While(condition, body) => {
                let opening = format!("while {} {{", self.whole(condition));
                self.nested(&opening, body)
            }
            Stmt::Range { counter, from, to, is_inclusive, order, body } => {
                let range = format!("{}..{}{}", self.value(from), if *is_inclusive { "=" } else { "" }, self.value(to));
                self.body.line(&match order {
                    Order::Up => format!("for next in {range} {{"),
                    Order::Down => format!("for next in ({range}).rev() {{"),
                    Order::StepBy(step) => format!("for next in ({range}).step_by({step}) {{"),
                });
                let first = set(self.scalar(*counter), "next");
                self.nested(&first, body)
            }
            Stmt::Each { array, element, is_reversed, body } => {
                let (is_written, has_cells) = (self.kernel.arrays[array.0].is_written, self.has_cells(*array));
                let iterator = if is_written && !has_cells { "iter_mut" } else { "iter" };
                let order = if *is_reversed { ".rev()" } else { "" };
                self.body.line(&format!("for next in p{}.{iterator}(){order} {{", array.0));
                let (next, element) = (("(*next)".to_string(), has_cells), self.scalar(*element));
                let closing = self.nested(&set(element.clone(), &get(next.clone())), body);
                if is_written {
                    self.body.line(&set(next, &get(element)));
                }
                closing
            }
            Stmt::Break => "break;".into(),
        };
        self.body.line(&last_line);
    }

    fn index(&mut self, index: &Expr) -> String {
        self.whole(&index.clone().to(Type::Usize))
    }

    fn row(&mut self, row: &Row) -> String {
        let number = row.number.as_ref().map_or(String::new(), |number| format!("[{}]", self.index(number)));
        format!("p{}{number}", row.array.0)
    }
}

fn get((place, is_cell): (String, bool)) -> String {
    if is_cell { place + ".get()" } else { place }
}

fn set((place, is_cell): (String, bool), value: &str) -> String {
    if is_cell { format!("{place}.set({value});") } else { format!("{place} = {value};") }
}

impl Expressions for Printer<'_> {
    fn leaf(&mut self, expression: &Expr) -> String {
        match expression {
            Expr::Var(_, variable) => get(self.scalar(*variable)),
            Expr::Length(array) => format!("p{}.len()", array.0),
            _ => unreachable!("a kernel does not have this"),
        }
    }
}
