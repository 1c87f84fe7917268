//! Names for values that the author of the source would know.

use octalias_analysis::Term;
use octalias_analysis::ir::cfg::Cfg;
use octalias_analysis::ir::{BinaryOp, Block, Op, Predicate, Signedness, Value};

use super::Lowered;
use crate::llvm::{self, Opcode};
use crate::tuning::REMARK_SPELLING_DEPTH;

impl Lowered {
    pub fn name(&self, term: Term, cfg: &Cfg) -> String {
        match term {
            Term::Value(value, _) => self.spelling(value),
            Term::Iteration(of) => format!("iteration({})", self.block_name(cfg.header(of))),
        }
    }

    pub fn spelling(&self, value: Value) -> String {
        self.spell(value, REMARK_SPELLING_DEPTH)
    }

    pub fn block_name(&self, block: Block) -> String {
        let name = self.llvm_block(block).as_value().name();
        if name.is_empty() { block.to_string() } else { name }
    }

    /// The statement that a bit is `holds`.
    pub fn spell_condition(&self, bit: Value, holds: bool) -> String {
        let spell = |value| self.spell(value, REMARK_SPELLING_DEPTH);
        match self.ir.values[bit].op {
            Op::Compare(predicate, _, a, b) => {
                let (set, clear) = match predicate {
                    Predicate::Eq => ("==", "!="),
                    Predicate::Ne => ("!=", "=="),
                    Predicate::Lt(_) => ("<", ">="),
                    Predicate::Le(_) => ("<=", ">"),
                };
                format!("{} {} {}", spell(a), if holds { set } else { clear }, spell(b))
            }
            Op::Overflows(op, _, a, b) => {
                format!("{} {}", spell_binary(op, spell(a), spell(b)), if holds { "overflows" } else { "fits" })
            }
            _ => format!("{} is {holds}", spell(bit)),
        }
    }

    /// A source variable, else the name in the IR, else the operation, else a description.
    fn spell(&self, value: Value, depth: u32) -> String {
        if let Some(number) = self.ir.as_constant(value, Signedness::Signed) {
            return number.to_string();
        }
        let source = self.sources[value];
        let named = || source.map(llvm::Value::name).filter(|name| !name.is_empty());
        source
            .and_then(llvm::Value::variable)
            // rustc calls its temporaries `_7`.
            .or_else(|| named().filter(|name| !name.starts_with('_')))
            .or_else(|| self.spell_operation(value, depth.checked_sub(1)?))
            .or_else(named)
            .or_else(|| describe(source?))
            .unwrap_or_else(|| value.to_string())
    }

    fn spell_operation(&self, value: Value, depth: u32) -> Option<String> {
        let (op, a, b) = match self.ir.values[value].op {
            Op::Cast(_, _, a) => return Some(self.spell(a, depth)),
            Op::Offset(_, a, b) => (BinaryOp::Add, a, b),
            Op::Binary(op, _, a, b) => (op, a, b),
            _ => return None,
        };
        Some(spell_binary(op, self.spell(a, depth), self.spell(b, depth)))
    }
}

fn spell_binary(op: BinaryOp, a: String, b: String) -> String {
    let symbol = match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::UDiv | BinaryOp::SDiv => "/",
        BinaryOp::URem | BinaryOp::SRem => "%",
        BinaryOp::Shl => "<<",
        BinaryOp::LShr | BinaryOp::AShr => ">>",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::UMin | BinaryOp::SMin => return format!("min({a}, {b})"),
        BinaryOp::UMax | BinaryOp::SMax => return format!("max({a}, {b})"),
        BinaryOp::UAddSat | BinaryOp::SAddSat => return format!("saturating_add({a}, {b})"),
        BinaryOp::USubSat | BinaryOp::SSubSat => return format!("saturating_sub({a}, {b})"),
    };
    format!("({a} {symbol} {b})")
}

/// What kind of value it is and where it was written, such as `load@12:7`.
fn describe(source: llvm::Value) -> Option<String> {
    let kind = match source.opcode().filter(|_| source.is_instruction())? {
        Opcode::LLVMLoad => "load",
        Opcode::LLVMCall | Opcode::LLVMInvoke => "call",
        _ => "value",
    };
    let at = source.location().filter(|at| at.line != 0)?;
    Some(format!("{kind}@{}:{}", at.line, at.column))
}
