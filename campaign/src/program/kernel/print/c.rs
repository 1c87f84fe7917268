//! Prints a kernel as C, with its bounds checks written out.

use crate::program::kernel::syntax::*;
use crate::program::number::Operator;
use crate::program::print::Body;
use crate::program::print::c::Expressions;

pub fn kernel(kernel: &Kernel) -> String {
    let mut printer = Printer { kernel, name: format!("k{}", kernel.seed), body: Body::default(), growing: vec![] };
    printer.block(&kernel.body);
    let name = &printer.name;
    let (mut types, qualifier) = (String::new(), if kernel.is_restricted { "restrict " } else { "" });
    let mut parameters: Vec<String> = kernel.parameters().map(|(at, ty)| format!("{} v{at}", ty.name())).collect();
    for (at, array) in kernel.arrays.iter().enumerate() {
        let attribute = if kernel.aliases_freely { " __attribute__((may_alias))" } else { "" };
        let (element, header) = (printer.element_type(Ptr(at)), format!("{name}_h{at}"));
        types += &format!("typedef {}{attribute} {element};\n", array.element.name());
        types += &match array.holder.header() {
            None => String::new(),
            Some(Header::Bare) => format!("typedef {element} *{header};\n"),
            Some(Header::Ends) => format!("typedef struct {{ {element} *data, *end, *limit; }} {header};\n"),
            Some(Header::Counted(ty)) => {
                format!("typedef struct {{ {element} *data; _Alignas(8) {} length, capacity; }} {header};\n", ty.name())
            }
        };
        parameters.extend(match array.holder {
            Holder::Slice(ty) => [format!("{element} *{qualifier}p{at}"), format!("{} n{at}", ty.name())],
            _ => [format!("{header} *p{at}"), format!("usize n{at}")],
        });
    }
    let fields: String = kernel.fields().map(|(at, ty)| format!("{} v{at}; ", ty.name())).collect();
    types += &format!("struct {name} {{ {fields}}};\n");
    parameters.push(format!("struct {name} *s"));

    let argument =
        |(at, parameter): (usize, &String)| format!("{}w[{at}]", if parameter.contains('*') { "(void *)" } else { "" });
    let arguments = Vec::from_iter(parameters.iter().enumerate().map(argument)).join(", ");
    let signature = format!("usize {name}({})", parameters.join(", "));
    let attribute = if kernel.is_opaque { "__attribute__((noinline)) " } else { "" };
    let helpers: String = printer.growing.iter().map(|&array| printer.grow(array)).collect();
    let locals = super::locals(kernel, &printer.body).map(|(at, ty)| format!("  {} v{at} = 0;\n", ty.name()));
    let cursors = printer.body.scalars.iter().filter_map(|&Var(at)| match kernel.scalars[at].home {
        Home::Cursor(array) => Some(format!("  {} *v{at} = p{};\n", printer.element_type(array), array.0)),
        _ => None,
    });
    format!(
        "{types}{signature};\n#if LIBRARY\n{helpers}{attribute}{signature} {{\n{}{}  return v0;\n}}\n#endif\n\
         #if MAIN\nusize run_{}(const usize *w) {{ return {name}({arguments}); }}\n#endif\n",
        String::from_iter(locals.chain(cursors)),
        printer.body.text,
        kernel.seed,
    )
}

struct Printer<'k> {
    kernel: &'k Kernel,
    name: String,
    body: Body,
    /// The vectors that are pushed to.
    growing: Vec<Ptr>,
}

impl Printer<'_> {
    fn element_type(&self, array: Ptr) -> String {
        format!("{}_e{}", self.name, array.0)
    }

    fn header(&self, array: Ptr) -> Option<Header> {
        self.kernel.arrays[array.0].holder.header()
    }

    /// The function that moves a full vector to just behind itself.
    fn grow(&self, array: Ptr) -> String {
        let (name, element, length) = (&self.name, self.element_type(array), self.length(array, "p->"));
        let counts = match self.header(array) {
            Some(Header::Ends) => "p->end = to + length, p->limit = to + 2 * length + 4",
            _ => "p->length = length, p->capacity = 2 * length + 4",
        };
        format!(
            "__attribute__((noinline)) static void {name}_grow{0}({name}_h{0} *p) {{\n  usize length = {length};\n  \
             {element} *to = p->data + length;\n  __builtin_memmove(to, p->data, length * sizeof *to);\n  \
             p->data = to, {counts};\n}}\n",
            array.0
        )
    }

    /// The length of a row whose header's members start with `path`.
    fn length(&self, array: Ptr, path: &str) -> String {
        match self.header(array) {
            Some(Header::Ends) => format!("(usize)({path}end - {path}data)"),
            Some(_) => format!("(usize){path}length"),
            None => format!("(usize)n{}", array.0),
        }
    }

    fn scalar(&mut self, variable: Var) -> String {
        self.body.scalars.insert(variable);
        let path = if matches!(self.kernel.scalars[variable.0].home, Home::Field(_)) { "s->" } else { "" };
        format!("{path}v{}", variable.0)
    }

    /// The element at an index into a slice as a pointer and an offset. The pointer is a cursor if the index starts
    /// with one.
    fn pointer_and_offset(&mut self, array: Ptr, index: &Expr) -> (String, String) {
        let (first, rest) = match index {
            Expr::Binary(Operator::Add, _, operands) => (&operands[0], Some(&operands[1])),
            _ => (index, None),
        };
        match *first {
            Expr::Var(_, cursor) if self.kernel.scalars[cursor.0].home == Home::Cursor(array) => {
                (self.scalar(cursor), rest.map_or("0".into(), |rest| self.whole(rest)))
            }
            _ => (format!("p{}", array.0), self.whole(index)),
        }
    }

    fn assignment(&mut self, variable: Var, value: &Expr) -> String {
        let Home::Cursor(array) = self.kernel.scalars[variable.0].home else {
            return format!("{} = {};", self.scalar(variable), self.whole(value));
        };
        let (pointer, offset) = self.pointer_and_offset(array, value);
        format!("{} = &{pointer}[{offset}];", self.scalar(variable))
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
            Stmt::Assign(variable, value) => self.assignment(*variable, value),
            Stmt::Load(variable, row, index) => format!("{} = {};", self.scalar(*variable), self.element(row, index)),
            Stmt::Store(row, index, value) => format!("{} = {};", self.element(row, index), self.whole(value)),
            Stmt::Measure(variable, row) => {
                let path = self.row(row) + ".";
                format!("{} = {};", self.scalar(*variable), self.length(row.array, &path))
            }
            Stmt::Push(array, value) => self.push(*array, value),
            Stmt::Pop(array) => match self.header(*array) {
                Some(Header::Ends) => format!("if (p{0}->end != p{0}->data) p{0}->end--;", array.0),
                _ => format!("if (p{0}->length) p{0}->length--;", array.0),
            },
            Stmt::If(condition, body) => {
                let opening = format!("if ({}) {{", self.whole(condition));
                self.nested(&opening, body)
            }
            Stmt::Either(condition, [then, otherwise]) => {
                let opening = format!("if ({}) {{", self.whole(condition));
                self.nested(&opening, then);
                self.nested("} else {", otherwise)
            }
            Stmt::While(condition, body) => {
                let opening = format!("while ({}) {{", self.whole(condition));
                self.nested(&opening, body)
            }
            Stmt::Each { array, element, is_reversed, body } => {
                let (ty, element, Ptr(at)) = (self.element_type(*array), self.scalar(*element), array);
                let (head, read) = if *is_reversed {
                    (format!("{ty} *at = p{at} + n{at}; at != p{at};"), "*--at")
                } else {
                    (format!("{ty} *at = p{at}; at != p{at} + n{at}; at++"), "*at")
                };
                self.body.line(&format!("for ({head}) {{"));
                let closing = self.nested(&format!("{element} = {read};"), body);
                if self.kernel.arrays[*at].is_written {
                    self.body.line(&format!("*at = {element};"));
                }
                closing
            }
            Stmt::Break => "break;".into(),
            Stmt::Range { .. } => unreachable!("only Rust has this"),
        };
        self.body.line(&last_line);
    }

    fn push(&mut self, array: Ptr, value: &Expr) -> String {
        if !self.growing.contains(&array) {
            self.growing.push(array);
        }
        let (element, value, p) = (self.element_type(array), self.whole(value), format!("p{}", array.0));
        let (is_full, append) = match self.header(array) {
            Some(Header::Counted(ty)) => (
                format!("{p}->length == {p}->capacity"),
                format!("{} at = {p}->length; {p}->data[at] = value; {p}->length = at + 1;", ty.name()),
            ),
            _ => (
                format!("{p}->end == {p}->limit"),
                format!("{element} *at = {p}->end; *at = value; {p}->end = at + 1;"),
            ),
        };
        format!("{{ {element} value = {value}; if ({is_full}) {}_grow{}({p}); {append} }}", self.name, array.0)
    }

    fn check(&mut self, row: &Row, index: &Expr, length: &str) {
        let (array, ty, index) = (self.kernel.arrays[row.array.0], index.ty(), self.value(index));
        let action = match array.check {
            Check::Absent => return,
            Check::Fail => format!("fail({}, {index})", row.site),
            Check::Return => format!("return {}", row.site),
            Check::Trap => "__builtin_trap()".into(),
        };
        let is_outside = if ty.is_signed() && array.holder == Holder::Slice(ty) {
            format!("{index} < 0 || {index} >= n{}", row.array.0)
        } else {
            format!("(usize){index} >= {length}")
        };
        self.body.line(&format!("if ({is_outside}) {action};"));
    }

    /// Prints the check of a row's number, and gives its header.
    fn row(&mut self, row: &Row) -> String {
        let Some(number) = &row.number else { return format!("p{}[0]", row.array.0) };
        self.check(row, number, &format!("n{}", row.array.0));
        format!("p{}[{}]", row.array.0, self.whole(number))
    }

    /// Prints the checks of an element, and gives it.
    fn element(&mut self, row: &Row, index: &Expr) -> String {
        let header = self.row(row);
        let (data, offset) = match self.header(row.array) {
            None => self.pointer_and_offset(row.array, index),
            Some(Header::Bare) => return format!("{header}[{}]", self.whole(index)),
            Some(_) => (format!("{header}.data"), self.whole(index)),
        };
        self.check(row, index, &self.length(row.array, &format!("{header}.")));
        format!("{data}[{offset}]")
    }
}

impl Expressions for Printer<'_> {
    fn leaf(&mut self, expression: &Expr) -> String {
        match expression {
            Expr::Var(_, variable) => match self.kernel.scalars[variable.0].home {
                Home::Cursor(array) => format!("({} - p{})", self.scalar(*variable), array.0),
                _ => self.scalar(*variable),
            },
            Expr::Length(array) if self.kernel.arrays[array.0].holder.is_table() => format!("n{}", array.0),
            Expr::Length(array) => self.length(*array, &format!("p{}->", array.0)),
            _ => unreachable!("a kernel does not have this"),
        }
    }
}
