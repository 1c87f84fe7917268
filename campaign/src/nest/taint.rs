//! Finds whether the content of memory can steer a nest. If it cannot, running every input shows every execution.

use super::syntax::*;

pub fn depends_on_memory(program: &Program) -> bool {
    let mut taint = Taint { variables: vec![false; program.variables.len()], steers: false };
    loop {
        let before = taint.variables.clone();
        taint.block(&program.body);
        if taint.variables == before {
            return taint.steers;
        }
    }
}

struct Taint {
    /// The variables that may hold something computed from a load.
    variables: Vec<bool>,
    steers: bool,
}

impl Taint {
    fn reaches(&self, expr: &Expr) -> bool {
        match &expr.node {
            Node::Constant(_) | Node::Start(_) => false,
            Node::Variable(variable) => self.variables[*variable],
            Node::Cast(operand) => self.reaches(operand),
            Node::Binary(_, _, operands) => operands.iter().any(|operand| self.reaches(operand)),
            Node::Select(operands) => operands.iter().any(|operand| self.reaches(operand)),
        }
    }

    fn access(&mut self, access: &Access) {
        self.steers |= match &access.place {
            Place::Element(indices) => indices.iter().any(|index| self.reaches(index)),
            Place::Behind(pointer, _) => self.reaches(pointer),
        };
    }

    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Assign(variable, value) => self.variables[*variable] |= self.reaches(value),
                Statement::Load(variable, access) => {
                    self.variables[*variable] |= access.array != TABLE;
                    self.access(access);
                }
                Statement::Store(access, _) => self.access(access),
                Statement::If(condition, then, otherwise) => {
                    self.steers |= self.reaches(condition);
                    self.block(then);
                    self.block(otherwise);
                }
                Statement::Loop(Loop { condition, entry, body, steps, .. }) => {
                    self.steers |= self.reaches(condition) || matches!(entry, Entry::BodyIf(c) if self.reaches(c));
                    self.block(body);
                    for (variable, value) in steps {
                        self.variables[*variable] |= self.reaches(value);
                    }
                }
                Statement::Break | Statement::Continue | Statement::Return => {}
            }
        }
    }
}
