//! Writes nests as C. Each becomes `u32 nest_SEED(T, T, T, void *)`, which `driver.c` calls.

use super::syntax::*;
use super::{Array, Nest, Storage, Style};

const PRELUDE: &str = "\
typedef signed char i8; typedef short i16; typedef int i32; typedef long long i64;
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32; typedef unsigned long long u64;
#define WIDE __attribute__((may_alias, aligned(1)))
typedef u16 WIDE two_u8; typedef u32 WIDE two_u16; typedef u64 WIDE two_u32;
void *calloc(__SIZE_TYPE__, __SIZE_TYPE__); void free(void *);
";

/// A line that has an access or opens a loop.
pub struct Mark {
    pub line: usize,
    /// The nest's position in the file.
    pub nest: usize,
    pub site: usize,
    pub is_loop: bool,
}

/// The text of a file that has all the nests, and where their sites are.
pub fn file(nests: &[Nest]) -> (String, Vec<Mark>) {
    let (mut lines, mut marks) = (PRELUDE.lines().map(String::from).collect::<Vec<_>>(), Vec::new());
    for (position, nest) in nests.iter().enumerate() {
        Writer { nest, position, lines: &mut lines, marks: &mut marks, indent: 0 }.nest();
    }
    (lines.join("\n") + "\n", marks)
}

/// One nest for a person to read, with a remark on one site.
pub fn excerpt(nest: &Nest, site: usize, remark: &str) -> String {
    let (mut lines, mut marks) = (Vec::new(), Vec::new());
    Writer { nest, position: 0, lines: &mut lines, marks: &mut marks, indent: 0 }.nest();
    for mark in marks.iter().filter(|mark| mark.site == site) {
        lines[mark.line - 1] += &format!(" // <- {remark}");
    }
    lines.join("\n") + "\n"
}

/// A whole file with the [`excerpt`].
pub fn remarked(nest: &Nest, site: usize, remark: &str) -> String {
    format!("{PRELUDE}{}", excerpt(nest, site, remark))
}

struct Writer<'w> {
    nest: &'w Nest,
    position: usize,
    lines: &'w mut Vec<String>,
    marks: &'w mut Vec<Mark>,
    indent: usize,
}

impl Writer<'_> {
    fn line(&mut self, text: String) {
        self.indent -= usize::from(text.starts_with('}'));
        self.lines.push("  ".repeat(self.indent) + &text);
        self.indent += usize::from(text.ends_with('{'));
    }

    fn site(&mut self, site: usize, is_loop: bool, text: String) {
        self.line(text);
        self.marks.push(Mark { line: self.lines.len(), nest: self.position, site, is_loop });
    }

    fn nest(&mut self) {
        let nest = self.nest;
        self.line(format!("// {}", nest.family));
        let globals: Vec<String> = (0..ARRAYS.len()).filter_map(|number| self.global(number)).collect();
        self.line(globals.join(" "));
        if nest.style == Style::Calls {
            self.line(format!("static i64 before_{}(i64 index) {{ return index - 1; }}", nest.seed));
        }

        let (ty, [n, m, k]) = (nest.input_type(), nest.parameters());
        let parameters = format!("({ty} {n}, {ty} {m}, {ty} {k}, {} *restrict buffer)", nest.arrays[0].element);
        let entry = format!("u32 nest_{}{parameters} {{", nest.seed);
        let guard = nest.refusal(|value| literal(value, ty)).map(|test| format!("if ({test}) return 0;"));
        if nest.style == Style::Callee {
            self.line(format!("__attribute__((noinline)) static u32 inner_{}{parameters} {{", nest.seed));
            self.body();
        }
        self.line(entry);
        guard.into_iter().for_each(|guard| self.line(guard));
        if nest.style == Style::Callee {
            self.line(format!("return inner_{}({n}, {m}, {k}, buffer);", nest.seed));
            self.line("}".into());
        } else {
            self.body();
        }
    }

    fn global(&self, number: usize) -> Option<String> {
        let (array, symbol) = (&self.nest.arrays[number], self.nest.symbol(number));
        let Array { element, axes, .. } = array;
        let lengths: String = axes.iter().map(|axis| format!("[{}]", axis.length)).collect();
        match array.storage {
            Storage::Global => Some(format!("{element} {symbol}{lengths};")),
            Storage::Member => Some(format!("struct {{ {element} before, at{lengths}, after; }} {symbol};")),
            Storage::Table { .. } => {
                let entries: Vec<String> = (0..array.length()).map(|n| array.initial(0, n).to_string()).collect();
                Some(format!("static const {element} {symbol}{lengths} = {{{}}};", entries.join(", ")))
            }
            Storage::Parameter | Storage::Heap => None,
        }
    }

    fn body(&mut self) {
        let nest = self.nest;
        let declare = |(name, ty): &(String, Type), end| match ty {
            Type::Integer(integer) => format!("{integer} {name}{end}"),
            Type::Pointer(array) => format!("{} *{name}{end}", nest.arrays[*array].element),
        };
        let each = |write: &dyn Fn(&(String, Type)) -> String| nest.locals().map(write).collect::<Vec<_>>().join(" ");
        self.line(match nest.style {
            Style::Fields => format!("struct {{ {} }} v = {{0}};", each(&|local| declare(local, ";"))),
            Style::Statics => each(&|local| format!("static {} {} = 0;", declare(local, ";"), local.0)),
            _ => each(&|local| declare(local, " = 0;")),
        });
        let mut frees = String::new();
        for (number, array) in nest.arrays.iter().enumerate().filter(|(_, array)| array.storage == Storage::Heap) {
            let (symbol, element) = (nest.symbol(number), array.element);
            let length = shifted(nest.parameters()[0].into(), array.axes[0].length);
            self.line(format!("{element} *{symbol} = calloc({length}, sizeof({element}));"));
            frees += &format!(" free({symbol});");
        }
        self.block(&nest.program.body);
        self.line(format!("done:{frees} return {};", self.name(0)));
        self.line("}".into());
    }

    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Assign(variable, value) => self.line(self.assignment(*variable, value) + ";"),
                Statement::Load(variable, access) => {
                    self.site(access.site, false, format!("{} = {};", self.name(*variable), self.place(access)));
                }
                Statement::Store(access, value) => {
                    self.site(access.site, false, format!("{} = {};", self.place(access), self.expr(value, 0)));
                }
                Statement::If(condition, then, otherwise) => {
                    self.line(format!("if ({}) {{", self.expr(condition, 0)));
                    self.block(then);
                    if !otherwise.is_empty() {
                        self.line("} else {".into());
                        self.block(otherwise);
                    }
                    self.line("}".into());
                }
                Statement::Loop(Loop { site, condition, entry, body, steps }) => {
                    let condition = self.expr(condition, 0);
                    let steps: Vec<String> = steps.iter().map(|step| self.assignment(step.0, &step.1)).collect();
                    let (open, close) = match entry {
                        Entry::Body => ("do {".into(), format!("}} while ({condition});")),
                        _ => (format!("for (; {condition}; {}) {{", steps.join(", ")), "}".into()),
                    };
                    if let Entry::BodyIf(skips) = entry {
                        self.line(format!("if ({}) goto inside{site};", self.expr(skips, 0)));
                    }
                    self.site(*site, true, open);
                    if matches!(entry, Entry::BodyIf(_)) {
                        self.line(format!("inside{site}:;"));
                    }
                    self.block(body);
                    self.line(close);
                }
                Statement::Break => self.line("break;".into()),
                Statement::Continue => self.line("continue;".into()),
                Statement::Return => self.line("goto done;".into()),
            }
        }
    }

    fn name(&self, variable: usize) -> String {
        let name = &self.nest.program.variables[variable].0;
        let is_field = self.nest.style == Style::Fields && !self.nest.parameters().contains(&name.as_str());
        if is_field { format!("v.{name}") } else { name.clone() }
    }

    fn assignment(&self, variable: usize, value: &Expr) -> String {
        format!("{} = {}", self.name(variable), self.expr(value, 0))
    }

    fn array(&self, number: usize) -> String {
        match self.nest.arrays[number].storage {
            Storage::Parameter => "buffer".into(),
            Storage::Member => self.nest.symbol(number) + ".at",
            _ => self.nest.symbol(number),
        }
    }

    fn place(&self, access: &Access) -> String {
        let array = &self.nest.arrays[access.array];
        match &access.place {
            Place::Element(indices) => indices.iter().zip(&array.axes).fold(self.array(access.array), |text, pair| {
                let (index, origin) = (pair.0, pair.1.origin);
                let context = if origin == 0 { 0 } else { Operator::Add.precedence() };
                let index = shifted(self.expr(index, context), origin);
                match self.nest.style {
                    Style::Calls => format!("{text}[before_{}({index}) + 1]", self.nest.seed),
                    _ => format!("{text}[{index}]"),
                }
            }),
            Place::Behind(pointer, 1) => format!("*{}", self.expr(pointer, u8::MAX)),
            Place::Behind(pointer, _) => format!("*(two_{} *){}", array.element, self.expr(pointer, u8::MAX)),
        }
    }

    /// The expression, in brackets if it binds more weakly than `context`.
    fn expr(&self, expr: &Expr, context: u8) -> String {
        let (text, precedence) = match &expr.node {
            Node::Constant(value) => return value.to_string(),
            Node::Variable(variable) => return self.name(*variable),
            Node::Cast(operand) => return format!("({}){}", expr.ty.integer(), self.expr(operand, u8::MAX)),
            Node::Start(array) => {
                (shifted(self.array(*array), self.nest.arrays[*array].axes[0].origin), Operator::Add.precedence())
            }
            Node::Binary(operator, _, operands) => {
                let precedence = operator.precedence();
                let (left, right) = (self.expr(&operands[0], precedence), self.expr(&operands[1], precedence + 1));
                (format!("{left} {} {right}", operator.spelling()), precedence)
            }
            Node::Select(operands) => {
                let [condition, then, otherwise] = operands.each_ref().map(|operand| self.expr(operand, 1));
                (format!("{condition} ? {then} : {otherwise}"), 0)
            }
        };
        if precedence < context { format!("({text})") } else { text }
    }
}

pub(super) fn shifted(text: String, by: i128) -> String {
    match by {
        0 => text,
        1.. => format!("{text} + {by}"),
        _ => format!("{text} - {}", -by),
    }
}

fn literal(value: i128, ty: Integer) -> String {
    if value.abs() <= Integer::INT.max() { value.to_string() } else { format!("({ty}){}ull", value as u64) }
}
