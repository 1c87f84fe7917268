//! One instruction: its effects, and the operation that gives its value.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::{AccessData, BinaryOp, Cast, Flags, Op, Predicate, Value, Word};

use super::Purpose;
use super::builder::{Lowerer, promise, promised_word};
use crate::llvm::{self, IntPredicate, Opcode};

pub fn flags(value: llvm::Value) -> Flags {
    let llvm::Flags { signed, unsigned, exact, .. } = value.flags();
    Flags { signed, unsigned, exact }
}

fn binary_op(opcode: Opcode) -> Option<BinaryOp> {
    Some(match opcode {
        Opcode::LLVMAdd => BinaryOp::Add,
        Opcode::LLVMSub => BinaryOp::Sub,
        Opcode::LLVMMul => BinaryOp::Mul,
        Opcode::LLVMUDiv => BinaryOp::UDiv,
        Opcode::LLVMSDiv => BinaryOp::SDiv,
        Opcode::LLVMURem => BinaryOp::URem,
        Opcode::LLVMSRem => BinaryOp::SRem,
        Opcode::LLVMShl => BinaryOp::Shl,
        Opcode::LLVMLShr => BinaryOp::LShr,
        Opcode::LLVMAShr => BinaryOp::AShr,
        Opcode::LLVMAnd => BinaryOp::And,
        Opcode::LLVMOr => BinaryOp::Or,
        Opcode::LLVMXor => BinaryOp::Xor,
        _ => return None,
    })
}

/// The predicate, and whether it takes the operands the other way round.
fn predicate(predicate: IntPredicate) -> (Predicate, bool) {
    match predicate {
        IntPredicate::LLVMIntEQ => (Predicate::Eq, false),
        IntPredicate::LLVMIntNE => (Predicate::Ne, false),
        IntPredicate::LLVMIntULT => (Predicate::Lt(Unsigned), false),
        IntPredicate::LLVMIntULE => (Predicate::Le(Unsigned), false),
        IntPredicate::LLVMIntUGT => (Predicate::Lt(Unsigned), true),
        IntPredicate::LLVMIntUGE => (Predicate::Le(Unsigned), true),
        IntPredicate::LLVMIntSLT => (Predicate::Lt(Signed), false),
        IntPredicate::LLVMIntSLE => (Predicate::Le(Signed), false),
        IntPredicate::LLVMIntSGT => (Predicate::Lt(Signed), true),
        IntPredicate::LLVMIntSGE => (Predicate::Le(Signed), true),
    }
}

impl Lowerer<'_> {
    /// Lowers any instruction but a phi.
    pub fn instruction(&mut self, instruction: llvm::Value) {
        let is_followed = |callee: llvm::Function| self.purpose == Purpose::Inline || callee.is_local();
        if self.purpose == Purpose::Report || instruction.callee().is_some_and(is_followed) {
            // The report and facts from callers look up the arguments of calls, which nothing here would lower.
            for constant in instruction.operands().filter(|operand| operand.is_constant() && !operand.is_undefined()) {
                self.operand(constant);
            }
        }
        self.effects(instruction);
        let mut is_modelled = false;
        if let Some(width) = self.width_of(instruction.ty()) {
            let value = self.operation(instruction, width);
            is_modelled = value.is_some();
            let value = value.unwrap_or_else(|| self.opaque(promised_word(promise(instruction, width), width)));
            self.record(instruction, value);
        }
        // A modelled load reads a constant table, and a modelled `getelementptr` or `select` can be followed.
        let is_followed =
            matches!(instruction.opcode(), Some(Opcode::LLVMLoad | Opcode::LLVMGetElementPtr | Opcode::LLVMSelect));
        if self.purpose != Purpose::Report && !(is_modelled && is_followed) {
            self.events(instruction);
        }
    }

    fn effects(&mut self, instruction: llvm::Value) -> Option<()> {
        let Some((pointer, moved)) = instruction.accessed() else { return self.intrinsic_effects(instruction) };
        let writes = instruction.has_opcode(Opcode::LLVMStore);
        (instruction.is_simple_access() || self.purpose == Purpose::Report).then_some(())?;
        let address = self.operand(pointer)?;
        let size = self.constant(self.width(address), self.layout.store_size(moved)?);
        self.access(instruction, address, size, writes);
        Some(())
    }

    pub fn access(&mut self, instruction: llvm::Value, address: Value, size: Value, writes: bool) {
        let alignment = if instruction.accessed().is_some() { instruction.access_alignment() } else { 1 };
        let access =
            self.out.ir.accesses.push(AccessData { block: self.block, address, size, alignment, writes, object: None });
        self.out.instructions.push(instruction);
        self.out.accesses.entry(instruction).or_default().push(access);
    }

    pub fn nth(&mut self, source: llvm::Value, index: u32) -> Option<Value> {
        self.operand(source.operand(index))
    }

    /// The high half of a product of two 64-bit numbers, which is how a hash is scaled to a length. It is zero or
    /// less than each factor.
    fn high_product(&mut self, shift: llvm::Value, width: u8) -> Option<Value> {
        let is_high = shift.has_opcode(Opcode::LLVMLShr) && width == 64 && shift.operand(1) == shift.ty().constant(64);
        let product = is_high.then(|| shift.operand(0)).filter(|product| product.has_opcode(Opcode::LLVMMul))?;
        let (one, mut high) = (self.constant(width, 1), self.opaque(Word::top(width)));
        for factor in product.operands() {
            let factor = factor.has_opcode(Opcode::LLVMZExt).then(|| self.nth(factor, 0))??;
            let factor = self.resize(factor, width, Unsigned, Flags::NONE);
            let below = self.binary(BinaryOp::USubSat, Flags::NONE, factor, one);
            high = self.binary(BinaryOp::UMin, Flags::NONE, high, below);
        }
        Some(high)
    }

    /// The value of an instruction or a constant expression, if it is modelled.
    pub fn operation(&mut self, source: llvm::Value, width: u8) -> Option<Value> {
        let cast = |this: &mut Self, cast| {
            let value = this.nth(source, 0)?;
            Some(this.pure(width, Op::Cast(cast, flags(source), value)))
        };
        match source.opcode()? {
            Opcode::LLVMTrunc => cast(self, Cast::Trunc).or_else(|| self.high_product(source.operand(0), width)),
            Opcode::LLVMZExt => cast(self, Cast::ZExt),
            Opcode::LLVMSExt => cast(self, Cast::SExt),
            Opcode::LLVMPtrToInt | Opcode::LLVMPtrToAddr | Opcode::LLVMIntToPtr | Opcode::LLVMBitCast => {
                let value = self.nth(source, 0)?;
                Some(self.resize(value, width, Unsigned, Flags::NONE))
            }
            Opcode::LLVMICmp => {
                let (a, b) = (self.nth(source, 0)?, self.nth(source, 1)?);
                let (predicate, swapped) = predicate(source.predicate()?);
                let (a, b) = if swapped { (b, a) } else { (a, b) };
                Some(self.compare(predicate, flags(source), a, b))
            }
            Opcode::LLVMSelect => {
                let select = Op::Select(self.nth(source, 0)?, self.nth(source, 1)?, self.nth(source, 2)?);
                Some(self.pure(width, select))
            }
            Opcode::LLVMFreeze if self.host.is_well_defined(source.operand(0), source) => self.nth(source, 0),
            Opcode::LLVMGetElementPtr => self.address(source, width),
            Opcode::LLVMLoad if source.is_simple_access() && self.purpose != Purpose::Summarise => {
                self.constant_load(source)
            }
            Opcode::LLVMCall => self.intrinsic(source, width),
            Opcode::LLVMExtractValue => self.checked_arithmetic(source),
            opcode => {
                let (op, flags) = match binary_op(opcode)? {
                    BinaryOp::Or if source.flags().disjoint => (BinaryOp::Add, Flags { signed: true, ..Flags::NUW }),
                    op => (op, flags(source)),
                };
                let (a, b) = (self.nth(source, 0)?, self.nth(source, 1)?);
                Some(self.binary(op, flags, a, b))
            }
        }
    }
}
