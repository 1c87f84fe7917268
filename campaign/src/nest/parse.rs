//! Reads the text of a nest. It is C, with these differences.
//!
//! - It opens with its inputs. `input i32 n 0 .. 9;` is guarded; `sample` in place of `input` is not.
//! - Types are spelled `i8` to `u64`, and `ptr`. Variables belong to the whole nest. Blocks always have braces.
//! - The arrays are not declared. `wide(p)` is the two elements at a pointer, as one integer.
//! - `enter (c)` ahead of a loop jumps into its body if `c` holds.
//! - A load is made ahead of the statement that it is written in.

use anyhow::{Context, Result, bail, ensure};

use super::syntax::*;

/// Parses a nest whose arrays have elements of these types.
pub fn parse(text: &str, elements: [Integer; ARRAYS.len()]) -> Result<Program> {
    let mut parser = Parser { rest: text, elements, program: Program::default(), block: Vec::new(), depth: 0 };
    parser.declare("s", Type::Integer(Integer::unsigned(32)))?;
    while let kind @ ("input" | "sample") = parser.peek() {
        parser.next();
        parser.input(kind == "input")?;
    }
    while !parser.peek().is_empty() {
        parser.statement().with_context(|| format!("before `{:.40}` in: {text}", parser.rest))?;
    }
    let mut program = Program { body: parser.block, ..parser.program };
    program.depends_on_memory = super::taint::depends_on_memory(&program);
    Ok(program)
}

struct Parser<'t> {
    rest: &'t str,
    elements: [Integer; ARRAYS.len()],
    program: Program,
    /// The statements of the innermost open block.
    block: Vec<Statement>,
    depth: usize,
}

impl<'t> Parser<'t> {
    fn peek(&self) -> &'t str {
        let text = self.rest.trim_start();
        let word = text.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(text.len());
        let mut signs = "<<= >>= << >> <= >= == != && || ++ -- += -= *= /= %= &= |= ^= ..".split(' ');
        let sign = signs.find(|sign| text.starts_with(sign)).map(str::len);
        &text[..if word > 0 { word } else { sign.unwrap_or_else(|| text.chars().next().map_or(0, char::len_utf8)) }]
    }

    fn next(&mut self) -> &'t str {
        let token = self.peek();
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && !self.next().is_empty()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        ensure!(self.eat(token), "expected `{token}`");
        Ok(())
    }

    fn site(&mut self) -> usize {
        self.program.sites += 1;
        self.program.sites - 1
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.program.variables.iter().position(|variable| variable.0 == name)
    }

    fn declare(&mut self, name: &str, ty: Type) -> Result<usize> {
        let variable = self.find(name).unwrap_or_else(|| {
            self.program.variables.push((name.into(), ty));
            self.program.variables.len() - 1
        });
        ensure!(self.program.variables[variable].1 == ty, "`{name}` has two types");
        Ok(variable)
    }

    fn variable(&self, variable: usize) -> Expr {
        Expr { ty: self.program.variables[variable].1, node: Node::Variable(variable) }
    }

    fn input(&mut self, guarded: bool) -> Result<()> {
        let ty = Integer::named(self.next()).filter(|ty| ty.bits >= 32).context("an input has 32 or 64 bits")?;
        let inputs = &self.program.inputs;
        let alike = inputs.iter().all(|input| self.program.variables[input.variable].1.integer() == ty);
        ensure!(alike && inputs.len() < 3, "a nest has at most three inputs, all of one type");
        let name = self.next();
        let variable = self.declare(name, Type::Integer(ty))?;
        let low = self.bound(ty)?;
        self.expect("..")?;
        let high = self.bound(ty)?;
        self.program.inputs.push(Input { variable, low, high, guarded });
        self.expect(";")
    }

    /// A sum of numbers, `MIN` and `MAX`, clamped to the type.
    fn bound(&mut self, ty: Integer) -> Result<i128> {
        let mut sum = 0;
        while !matches!(self.peek(), ".." | ";") {
            let sign = if !self.eat("+") && self.eat("-") { -1 } else { 1 };
            sum += sign
                * match self.next() {
                    "MIN" => ty.min(),
                    "MAX" => ty.max(),
                    digits => digits.parse().context("expected a bound")?,
                };
        }
        Ok(sum.clamp(ty.min(), ty.max()))
    }

    fn braces(&mut self) -> Result<Vec<Statement>> {
        let outer = std::mem::take(&mut self.block);
        self.expect("{")?;
        while !self.eat("}") {
            self.statement()?;
        }
        Ok(std::mem::replace(&mut self.block, outer))
    }

    fn between(&mut self, open: &str, close: &str) -> Result<Expr> {
        self.expect(open)?;
        let expr = self.expression()?;
        self.expect(close)?;
        Ok(expr)
    }

    fn statement(&mut self) -> Result<()> {
        let statement = match self.peek() {
            "for" | "while" | "do" => Statement::Loop(self.repetition()?),
            _ if self.eat("enter") => {
                Statement::Loop(Loop { entry: Entry::BodyIf(self.between("(", ")")?), ..self.repetition()? })
            }
            _ if self.eat("if") => {
                let (condition, then) = (self.between("(", ")")?, self.braces()?);
                Statement::If(condition, then, if self.eat("else") { self.braces()? } else { Vec::new() })
            }
            _ if self.eat("break") => Statement::Break,
            _ if self.eat("continue") => Statement::Continue,
            _ if self.eat("return") => Statement::Return,
            _ => return self.assignments(";"),
        };
        self.block.push(statement);
        Ok(())
    }

    fn repetition(&mut self) -> Result<Loop> {
        self.depth += 1;
        ensure!(self.depth <= DEPTH, "loops nest too deep");
        let (keyword, site, mut steps) = (self.next(), self.site(), Vec::new());
        let (condition, body) = match keyword {
            "while" => (self.between("(", ")")?, self.braces()?),
            "do" => {
                let body = self.braces()?;
                self.expect("while")?;
                (self.between("(", ")")?, body)
            }
            _ => {
                self.expect("(")?;
                self.assignments(";")?;
                let condition = self.expression()?;
                self.expect(";")?;
                let before = self.block.len();
                self.assignments(")")?;
                for step in self.block.drain(before..) {
                    let Statement::Assign(variable, value) = step else { bail!("a loop's step accesses memory") };
                    steps.push((variable, value));
                }
                (condition, self.braces()?)
            }
        };
        self.depth -= 1;
        Ok(Loop { site, condition, entry: if keyword == "do" { Entry::Body } else { Entry::Test }, body, steps })
    }

    fn assignments(&mut self, end: &str) -> Result<()> {
        while !self.eat(end) {
            let statement = self.assignment()?;
            self.block.push(statement);
            self.eat(",");
        }
        Ok(())
    }

    fn assignment(&mut self) -> Result<Statement> {
        let declared = Integer::named(self.peek());
        if declared.is_some() || self.peek() == "ptr" {
            let (_, name) = (self.next(), self.next());
            self.expect("=")?;
            let value = self.expression()?;
            return Ok(Statement::Assign(self.declare(name, declared.map_or(value.ty, Type::Integer))?, value));
        }
        if let Some((array, place)) = self.place()? {
            let value = self.update(|parser| parser.load(array, place.clone()))?;
            return Ok(Statement::Store(Access { site: self.site(), array, place }, value));
        }
        let name = self.next();
        let variable = self.find(name).with_context(|| format!("`{name}` is not a variable"))?;
        Ok(Statement::Assign(variable, self.update(|parser| Ok(parser.variable(variable)))?))
    }

    /// The new value after `= x`, `+= x`, `++` or their like.
    fn update(&mut self, old: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let sign = self.next();
        let operand = if matches!(sign, "++" | "--") { constant(1) } else { self.expression()? };
        if sign == "=" {
            return Ok(operand);
        }
        let operator = sign.get(..sign.len().saturating_sub(1)).and_then(operator);
        Ok(binary(operator.context("expected an assignment")?, old(self)?, operand))
    }

    /// Reads a place in memory, if one comes next.
    fn place(&mut self) -> Result<Option<(usize, Place)>> {
        let (start, name) = (self.rest, self.next());
        let (pointer, span) = match (name, self.peek(), ARRAYS.iter().position(|array| *array == name)) {
            (_, "[", Some(array)) => {
                let indices = (0..1 + usize::from(array == MATRIX)).map(|_| self.between("[", "]"));
                return Ok(Some((array, Place::Element(indices.collect::<Result<_>>()?))));
            }
            ("*", ..) => (self.operand()?, 1),
            ("wide", ..) => (self.between("(", ")")?, 2),
            (_, "[", None) => {
                let pointer = self.variable(self.find(name).context("expected a pointer")?);
                (binary(Operator::Add, pointer, self.between("[", "]")?), 1)
            }
            _ => {
                self.rest = start;
                return Ok(None);
            }
        };
        let Type::Pointer(array) = pointer.ty else { bail!("expected a pointer") };
        Ok(Some((array, Place::Behind(pointer, span))))
    }

    fn load(&mut self, array: usize, place: Place) -> Result<Expr> {
        let access = Access { site: self.site(), array, place };
        // Data are unsigned and never promoted, so that no arithmetic on them is undefined.
        let bits = (self.elements[array].bits * access.span() as u32).max(32);
        let ty = if array == TABLE { Integer::INT } else { Integer::unsigned(bits) };
        let variable = self.declare(&format!("x{}", access.site), Type::Integer(ty))?;
        self.block.push(Statement::Load(variable, access));
        Ok(self.variable(variable))
    }

    fn expression(&mut self) -> Result<Expr> {
        let condition = self.operation(1)?;
        if self.peek() != "?" {
            return Ok(condition);
        }
        let (then, otherwise) = (self.between("?", ":")?, self.expression()?);
        let ty = match then.ty {
            Type::Integer(integer) => Type::Integer(integer.common(otherwise.ty.integer())),
            pointer => pointer,
        };
        Ok(Expr { ty, node: Node::Select(Box::new([condition, then, otherwise])) })
    }

    fn operation(&mut self, weakest: u8) -> Result<Expr> {
        let mut left = self.operand()?;
        while let Some(operator) = operator(self.peek()).filter(|operator| operator.precedence() >= weakest) {
            self.next();
            left = binary(operator, left, self.operation(operator.precedence() + 1)?);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr> {
        if let Some((array, place)) = self.place()? {
            return self.load(array, place);
        }
        Ok(match self.next() {
            "-" => binary(Operator::Sub, constant(0), self.operand()?),
            "(" => match Integer::named(self.peek()) {
                Some(ty) => {
                    self.next();
                    self.expect(")")?;
                    Expr { ty: Type::Integer(ty), node: Node::Cast(Box::new(self.operand()?)) }
                }
                None => {
                    let inner = self.expression()?;
                    self.expect(")")?;
                    inner
                }
            },
            word => match (word.parse::<i64>(), self.find(word), ARRAYS[..MATRIX].iter().position(|a| *a == word)) {
                (Ok(value), ..) => constant(value.into()),
                (_, Some(variable), _) => self.variable(variable),
                (.., Some(array)) => Expr { ty: Type::Pointer(array), node: Node::Start(array) },
                _ => bail!("expected an operand, found `{word}`"),
            },
        })
    }
}

fn operator(spelling: &str) -> Option<Operator> {
    Operator::ALL.iter().find(|entry| entry.1 == spelling).map(|entry| entry.0)
}

fn constant(value: i128) -> Expr {
    let ty = if value > Integer::INT.max() { Integer::LONG } else { Integer::INT };
    Expr { ty: Type::Integer(ty), node: Node::Constant(value) }
}

fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    let within = match (operator, left.ty) {
        (_, Type::Pointer(_)) | (Operator::Both | Operator::Either, _) => Integer::LONG,
        (Operator::Shl | Operator::Shr, _) => left.ty.integer().common(Integer::INT),
        _ => left.ty.integer().common(right.ty.integer()),
    };
    let ty = match (left.ty, right.ty) {
        _ if operator.is_test() => Type::Integer(Integer::INT),
        (Type::Pointer(_), Type::Integer(_)) => left.ty,
        _ => Type::Integer(within),
    };
    Expr { ty, node: Node::Binary(operator, within, Box::new([left, right])) }
}
