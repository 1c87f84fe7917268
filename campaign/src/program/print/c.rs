//! Prints a program as C.

use std::collections::BTreeSet;

use super::{Body, bare, function_name, global_name, reachable};
use crate::program::number::{Operator, Overflow, Type, float};
use crate::program::syntax::*;

pub fn program(program: &Program) -> String {
    let mut text = String::new();
    for (number, buffer) in program.buffers.iter().enumerate().filter(|(_, buffer)| buffer.is_global) {
        text += &global(&format!("{} {}[{}]", buffer.element.name(), global_name(program, number), buffer.length), "");
    }
    text += &reachable(program, |number| {
        let (function, name) = (&program.functions[number], function_name(program, number));
        Printer { program, function, name, body: Body::default() }.function()
    });
    let entry = program.entry();
    let scalars = (0..entry.arity).map(|at| format!("w[{at}]"));
    let pointers = (0..program.targets.len()).map(|at| format!("(void *)w[{}]", entry.arity + 2 * at));
    let arguments = Vec::from_iter(scalars.chain(pointers)).join(", ");
    let call = format!("{}({arguments})", function_name(program, program.functions.len() - 1));
    text + &format!("#if MAIN\nusize run_{}(const usize *w) {{ return {call}; }}\n#endif\n", program.seed)
}

/// Both files of a build define a global, and the linker keeps one.
fn global(declaration: &str, initialiser: &str) -> String {
    format!("__attribute__((weak)) {declaration}{initialiser};\n")
}

struct Printer<'p> {
    program: &'p Program,
    function: &'p Function,
    name: String,
    body: Body,
}

impl Printer<'_> {
    fn function(mut self) -> (String, BTreeSet<usize>) {
        let function = self.function;
        self.block(&function.body);
        if !matches!(function.body.last(), Some(Stmt::Return(_))) {
            self.body.line("return 0;");
        }
        let (globals, locals) = self.declarations();
        let scalars = (0..function.arity).map(|at| format!("{} v{at}", function.scalars[at].ty.name()));
        let pointers = function.pointer_parameters().map(|(name, pointer)| {
            let restrict = if pointer.sharing == Sharing::Aliased { "" } else { "restrict " };
            format!("{} *{restrict}p{}", pointer.element.name(), name.0)
        });
        let signature = format!("usize {}({})", self.name, Vec::from_iter(scalars.chain(pointers)).join(", "));
        let definition = format!("{signature} {{\n{locals}{}}}\n", self.body.text);
        let text = match function.linkage {
            Linkage::Inlined => format!("__attribute__((always_inline)) static inline {definition}"),
            Linkage::Internal => format!("__attribute__((noinline)) static {definition}"),
            Linkage::Library => format!("{signature};\n#if LIBRARY\n{definition}#endif\n"),
            Linkage::Opaque => format!("{signature};\n#if MAIN\n__attribute__((noinline, weak)) {definition}#endif\n"),
        };
        (globals + &text, self.body.callees)
    }

    /// What declares the mentioned variables: ahead of the function, and at its start.
    fn declarations(&self) -> (String, String) {
        let (mut globals, mut fields, mut locals) = (String::new(), String::new(), String::new());
        let mut variables = Vec::new();
        for variable in self.body.scalars.iter().filter(|variable| variable.0 >= self.function.arity) {
            let Scalar { ty, home } = self.function.scalars[variable.0];
            variables.push((format!("{} ", ty.name()), format!("v{}", variable.0), home));
        }
        for name in &self.body.pointers {
            let Pointer { element, origin, .. } = self.function.pointers[name.0];
            let (ty, name) = (format!("{} *", element.name()), format!("p{}", name.0));
            match origin {
                Origin::Parameter | Origin::Global(_) | Origin::Half => {}
                Origin::Array(length) => locals += &format!("  {} {name}[{length}] = {{0}};\n", element.name()),
                Origin::Variable(home) => variables.push((ty, name, home)),
            }
        }
        for (ty, name, home) in variables {
            let path = self.path(&name, home);
            match home {
                Home::Local => locals += &format!("  {ty}{name} = 0;\n"),
                Home::Global => globals += &global(&format!("{ty}{path}"), ""),
                Home::Field => fields += &format!("{ty}{name}; "),
            }
            if home != Home::Local {
                locals += &format!("  {path} = 0;\n");
            }
        }
        if !fields.is_empty() {
            let name = &self.name;
            let pointer = format!("struct {name} {{ {fields}}} *{name}_fields");
            globals += &global(&pointer, &format!(" = &(struct {name}){{0}}"));
            locals.insert_str(0, &format!("  struct {name} *s = {name}_fields;\n"));
        }
        (globals, locals)
    }

    fn path(&self, name: &str, home: Home) -> String {
        match home {
            Home::Local => name.into(),
            Home::Global => format!("{}_{name}", self.name),
            Home::Field => format!("s->{name}"),
        }
    }

    fn scalar(&mut self, variable: Var) -> String {
        self.body.scalars.insert(variable);
        self.path(&format!("v{}", variable.0), self.function.scalars[variable.0].home)
    }

    fn pointer(&mut self, pointer: Ptr) -> String {
        self.body.pointers.insert(pointer);
        match self.function.pointers[pointer.0].origin {
            Origin::Global(buffer) => global_name(self.program, buffer),
            Origin::Variable(home) => self.path(&format!("p{}", pointer.0), home),
            _ => format!("p{}", pointer.0),
        }
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn nested(&mut self, opening: &str, block: &[Stmt]) {
        self.body.line(opening);
        self.block(block);
    }

    fn statement(&mut self, statement: &Stmt) {
        let last_line = match statement {
            Stmt::Assign(variable, value) => format!("{} = {};", self.scalar(*variable), self.whole(value)),
            Stmt::Store(place, value) => format!("{} = {};", self.place(place), self.whole(value)),
            Stmt::Point(pointer, place) => format!("{} = &{};", self.pointer(*pointer), self.place(place)),
            Stmt::If(condition, then, otherwise) => {
                let opening = format!("if ({}) {{", self.whole(condition));
                self.nested(&opening, then);
                if !otherwise.is_empty() {
                    self.nested("} else {", otherwise);
                }
                "}".into()
            }
            Stmt::Loop(LoopForm::DoWhile, condition, body) => {
                self.nested("do {", body);
                format!("}} while ({});", self.whole(condition))
            }
            Stmt::Loop(form, condition, body) => {
                let pragma = if *form == LoopForm::Rolled { "_Pragma(\"nounroll\") " } else { "" };
                let opening = format!("{pragma}while ({}) {{", self.whole(condition));
                self.nested(&opening, body);
                "}".into()
            }
            Stmt::Label(label) => format!("l{}:;", label.0),
            Stmt::Goto(label) => format!("goto l{};", label.0),
            Stmt::Return(value) => format!("return {};", self.whole(value)),
            Stmt::Fail(site, value) => format!("fail({site}, {});", self.whole(value)),
            Stmt::Trap => "__builtin_trap();".into(),
            Stmt::Call { result, callee, scalars, pointers } => {
                self.body.callees.insert(*callee);
                let mut arguments: Vec<_> = scalars.iter().map(|value| self.whole(value)).collect();
                arguments.extend(pointers.iter().map(|place| format!("&{}", self.place(place))));
                let result = result.map_or(String::new(), |result| self.scalar(result) + " = ");
                format!("{result}{}({});", function_name(self.program, *callee), arguments.join(", "))
            }
            Stmt::Move { to, from, count } => {
                let bytes = format!("{} * sizeof({})", self.value(count), to.element.name());
                format!("__builtin_memmove(&{}, &{}, {bytes});", self.place(to), self.place(from))
            }
            Stmt::Assume(condition) => format!("__builtin_assume({});", self.whole(condition)),
            Stmt::Print(value) => format!("print({});", self.whole(value)),
            Stmt::PrintArray(array) => format!("print_bytes({0}, sizeof {0});", self.pointer(*array)),
            Stmt::Volatile(value) => format!("sink = {value};"),
            Stmt::Range { .. } | Stmt::Split { .. } => unreachable!("only Rust has this"),
        };
        self.body.line(&last_line);
    }

    fn place(&mut self, place: &Place) -> String {
        let (pointer, index) = (self.pointer(place.pointer), self.whole(&place.index));
        if self.function.pointers[place.pointer.0].element == place.element {
            format!("{pointer}[{index}]")
        } else {
            format!("(({} *){pointer})[{index}]", place.element.name())
        }
    }
}

/// Prints expressions as C.
pub trait Expressions {
    /// A variable, or an expression that names memory.
    fn leaf(&mut self, expression: &Expr) -> String;

    fn whole(&mut self, expression: &Expr) -> String {
        bare(self.value(expression))
    }

    /// An expression that can be an operand as it stands.
    fn value(&mut self, expression: &Expr) -> String {
        match expression {
            Expr::Const(Type::F32, bits) => format!("({:?}f)", float(*bits)),
            Expr::Const(Type::U32, value) => format!("{value}u"),
            Expr::Const(Type::Usize, value) => format!("{value}ul"),
            Expr::Const(ty, value) => {
                let suffix = if *ty == Type::Isize { "l" } else { "" };
                match *value {
                    0.. => format!("{value}{suffix}"),
                    // The least value has no literal.
                    _ if *value < -ty.highest() => format!("({}{suffix} - 1)", value + 1),
                    _ => format!("({value}{suffix})"),
                }
            }
            Expr::Cast(ty, operand) => format!("({}){}", ty.name(), self.value(operand)),
            Expr::Binary(operator, overflow, operands) => self.binary(*operator, *overflow, operands),
            Expr::Compare(comparison, operands) => {
                format!("({} {} {})", self.value(&operands[0]), comparison.symbol(), self.value(&operands[1]))
            }
            Expr::Select(operands) => {
                let [condition, then, otherwise] = operands.each_ref().map(|operand| self.value(operand));
                format!("({condition} ? {then} : {otherwise})")
            }
            Expr::Var(..) | Expr::Load(_) | Expr::Order(..) | Expr::Length(_) => self.leaf(expression),
        }
    }

    fn binary(&mut self, operator: Operator, overflow: Overflow, operands: &[Expr; 2]) -> String {
        let (ty, symbol) = (operands[0].ty(), operator.symbol());
        let [a, b] = operands.each_ref().map(|operand| self.value(operand));
        let wraps = overflow == Overflow::Wraps && operator.may_overflow();
        match ty {
            _ if matches!(operator, Operator::Min | Operator::Max) => format!("{symbol}({a}, {b})"),
            // These are promoted to `int`, in which no operation on them overflows.
            Type::I8 | Type::U8 | Type::I16 | Type::U16 => format!("({})({a} {symbol} {b})", ty.name()),
            Type::I32 | Type::Isize if wraps => {
                format!("({})(({}){a} {symbol} {b})", ty.name(), ty.alias_class().name())
            }
            _ => format!("({a} {symbol} {b})"),
        }
    }
}

impl Expressions for Printer<'_> {
    fn leaf(&mut self, expression: &Expr) -> String {
        match expression {
            Expr::Var(_, variable) => self.scalar(*variable),
            Expr::Load(place) => self.place(place),
            Expr::Order(comparison, places) => {
                format!("(&{} {} &{})", self.place(&places[0]), comparison.symbol(), self.place(&places[1]))
            }
            _ => unreachable!("C has no slices"),
        }
    }
}
