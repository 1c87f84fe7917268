//! How many bytes a literal format of `printf` prints, in terms of its arguments.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::program::Scan;
use octalias_analysis::ir::{BinaryOp, Cast, Flags, Op, Predicate, Value, Word};
use octalias_domains::Interval;

use super::format::{Conversion, Count, conversions, literal};
use super::{Describer, pointer_argument};
use crate::llvm;

/// The most bytes of a decimal point, which the locale chooses.
const POINT: i128 = 2;

impl Describer<'_> {
    /// The length of the output, without its terminator, of a call whose format is the argument with this number.
    pub(super) fn printed_length(&mut self, call: llvm::Value, format: u32, width: u8) -> Option<Value> {
        let text = literal(call.operand(format), 1)?;
        let (conversions, plain) = conversions(&text, format + 1);
        let mut total = self.body.ir.constant(width, plain? as i128);
        for conversion in conversions {
            let mut length = self.converted_length(call, &conversion, width)?;
            if conversion.width != Count::None {
                let least = self.count(call, conversion.width, width)?;
                let least = self.magnitude(least);
                length = self.binary(BinaryOp::UMax, length, least);
            }
            total = self.binary(BinaryOp::Add, total, length);
        }
        Some(total)
    }

    /// Makes the result of a call the length of its output, or -1 if that does not fit.
    pub(super) fn return_length(&mut self, call: llvm::Value, length: Value) -> Option<()> {
        let result = self.lowered.value(call).filter(|_| !call.ty().is_pointer())?;
        let (narrow, wide) = (self.width(result), self.width(length));
        let most = self.body.ir.constant(wide, Signed.range(narrow.min(wide)).hi()?);
        let (fits, error) = (self.compare(Predicate::Le(Unsigned), length, most), self.body.ir.constant(narrow, -1));
        self.body.ir.values[result].op = Op::Select(fits, self.resized(length, narrow), error);
        Some(())
    }

    fn converted_length(&mut self, call: llvm::Value, conversion: &Conversion, width: u8) -> Option<Value> {
        let &Conversion { flags, precision, modifier, letter, argument, .. } = conversion;
        let digits = match precision {
            Count::None => Some(6),
            Count::Fixed(count) => Some(i128::from(count)),
            Count::Argument(_) => None,
        };
        // The digits of the greatest finite number, and of its exponent.
        let (whole, exponent) = if matches!(modifier, "" | "l") { (309, 3) } else { (4933, 4) };
        let most = match letter.to_ascii_lowercase() {
            // The locale may put anything between groups of digits.
            _ if flags.contains('\'') || matches!(letter, 'C' | 'S') => return None,
            'd' | 'i' | 'u' | 'x' | 'o' => return self.integer_length(call, conversion, width),
            'c' if modifier.is_empty() => return Some(self.body.ir.constant(width, 1)),
            'n' => return Some(self.body.ir.constant(width, 0)),
            's' if modifier.is_empty() => {
                let length = self.opaque(Word::top(width));
                self.length_of(pointer_argument(call, argument)?, length, Scan::Partial)?;
                let limit = self.count(call, precision, width);
                return Some(limit.map_or(length, |limit| self.binary(BinaryOp::UMin, length, limit)));
            }
            'p' if precision == Count::None => "+0x".len() as i128 + i128::from(width / 4),
            'f' => 1 + whole + POINT + digits?,
            'e' => 2 + POINT + digits? + 2 + exponent,
            'g' => 1 + POINT + digits?.max(1) + 2 + exponent,
            _ => return None,
        };
        Some(self.opaque(Word::wrapping(width, Interval::new(1, most).into())))
    }

    fn integer_length(&mut self, call: llvm::Value, conversion: &Conversion, width: u8) -> Option<Value> {
        let &Conversion { flags, precision, modifier, letter, argument, .. } = conversion;
        let (bits, passed) = match modifier {
            "hh" => (8, 32),
            "h" => (16, 32),
            "" => (32, 32),
            "l" | "z" | "t" => (width.max(32), width.max(32)),
            _ => (64, 64),
        };
        let given = self.lowered.value(call.arguments().nth(argument as usize)?);
        let given = given.filter(|&value| self.width(value) == passed);
        let number = given.map(|value| self.resized(value, bits)).unwrap_or_else(|| self.opaque(Word::top(bits)));
        let (is_signed, base) = match letter {
            'd' | 'i' => (true, 10),
            'u' => (false, 10),
            'o' => (false, 8),
            _ => (false, 16),
        };

        let (magnitude, mut length) =
            (if is_signed { self.magnitude(number) } else { number }, self.body.ir.constant(width, 1));
        for power in
            std::iter::successors(Some(base), |power| Some(power * base)).take_while(|&power| power < 1i128 << bits)
        {
            let power = self.body.ir.constant(bits, power);
            let is_reached = self.compare(Predicate::Le(Unsigned), power, magnitude);
            length = self.add_bit(length, is_reached);
        }
        match precision {
            Count::None => {}
            Count::Fixed(least @ 1..) => {
                let least = self.body.ir.constant(width, least.into());
                length = self.binary(BinaryOp::UMax, length, least);
            }
            // Zero then has no digit at all.
            Count::Fixed(0) => length = self.up_to(length),
            Count::Argument(_) => return None,
        }
        if is_signed {
            let zero = self.body.ir.constant(bits, 0);
            let has_sign = match flags.contains(['+', ' ']) {
                true => self.body.ir.constant(1, 1),
                false => self.compare(Predicate::Lt(Signed), number, zero),
            };
            length = self.add_bit(length, has_sign);
        }
        if flags.contains('#') {
            let prefix = self.opaque(Word::wrapping(width, Interval::new(0, 2).into()));
            length = self.binary(BinaryOp::Add, length, prefix);
        }
        Some(length)
    }

    /// The absolute value of a signed number, as an unsigned one.
    fn magnitude(&mut self, number: Value) -> Value {
        let zero = self.body.ir.constant(self.width(number), 0);
        let negated = self.binary(BinaryOp::Sub, zero, number);
        self.binary(BinaryOp::SMax, number, negated)
    }

    fn add_bit(&mut self, count: Value, bit: Value) -> Value {
        let one_or_none = self.resized(bit, self.width(count));
        self.binary(BinaryOp::Add, count, one_or_none)
    }

    /// An unsigned number, extended or truncated.
    fn resized(&mut self, value: Value, width: u8) -> Value {
        let cast = match self.width(value) {
            own if own == width => return value,
            own if own < width => Cast::ZExt,
            _ => Cast::Trunc,
        };
        self.body.ir.define(self.block, width, Op::Cast(cast, Flags::NONE, value))
    }
}
