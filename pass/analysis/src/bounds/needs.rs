//! What a routine needs from its callers: how much each array parameter must hold.

use std::collections::BTreeMap;

use super::fences::Check;
use super::judge::{Judge, Side};
use super::spelling::{Speller, is_compound};
use super::{Finding, Namer, Need, Reason, Verdict};
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::program::{CheckKind, Label};
use crate::ir::{BinaryOp, Block, Constraint, Op, Sum, Term, Value};
use crate::tuning::SIZES_PER_NEED;

/// A number of bytes, in terms of the parameters.
struct Size {
    /// The rows of a matrix, in bytes for each column, and the number of its columns.
    matrix: Option<(Sum<Term>, Term)>,
    rest: Sum<Term>,
}

impl Size {
    fn spell(&self, speller: Speller, unit: i128) -> Option<String> {
        let rest = speller.spell(&self.rest, unit)?;
        let Some((rows, columns)) = &self.matrix else { return Some(rest) };
        let (rows, columns) = (speller.spell(rows, unit)?, speller.spell(&Sum::variable(*columns), 1)?);
        let product = if is_compound(&rows) { format!("({rows}) * {columns}") } else { format!("{rows} * {columns}") };
        Some(match rest.strip_prefix('-') {
            _ if rest == "0" => product,
            Some(less) => format!("{product} - {less}"),
            None => format!("{product} + {rest}"),
        })
    }

    fn is_whole(&self, speller: Speller, unit: i128) -> bool {
        self.matrix.iter().map(|matrix| &matrix.0).chain([&self.rest]).all(|sum| speller.is_whole(sum, unit))
    }
}

/// The sizes that are enough for all accesses through a parameter, where each of them has a bound.
pub(super) fn needs(judge: &Judge, checks: &[Check], findings: &BTreeMap<Label, Finding>, namer: Namer) -> Vec<Need> {
    let speller = Speller { body: judge.body, namer };
    let is_open = |check: &&Check| {
        check.kind == CheckKind::Access && findings[&check.label].verdict == Verdict::Unknown(Reason::SizeNotKnown)
    };
    let of_parameter = |parameter: Value| {
        let accesses: Vec<&Check> = checks.iter().filter(|check| check.root == parameter).filter(is_open).collect();
        let mut sizes: Vec<Size> = Vec::new();
        for check in &accesses {
            let need = judge.need(check)?;
            match sizes.iter_mut().find(|size| size.matrix == need.matrix && size.rest.terms() == need.rest.terms()) {
                Some(size) => size.rest.constant = size.rest.constant.max(need.rest.constant),
                None => sizes.push(need),
            }
            (sizes.len() <= SIZES_PER_NEED).then_some(())?;
        }
        let mut widths = accesses.iter().map(|check| judge.body.ir.as_constant(check.size, Unsigned));
        let is_whole = |&unit: &i128| sizes.iter().all(|size| size.is_whole(speller, unit));
        let element = widths.next()?.filter(|&width| widths.all(|other| other == Some(width))).filter(is_whole);
        let parameter = judge.body.labels[parameter]?;
        let need = |size| Some(Need { parameter, size: size?, in_elements: element.is_some() });
        let sizes = sizes.iter().map(|size| size.spell(speller, element.unwrap_or(1)));
        // That a pointer points to something goes without saying.
        sizes.filter(|size| size.as_deref() != Some("1")).map(need).collect::<Option<Vec<Need>>>()
    };
    judge.body.parameters.iter().flatten().filter_map(|&parameter| of_parameter(parameter)).flatten().collect()
}

impl Judge<'_> {
    /// How many bytes behind its root, a parameter, are enough for an access.
    fn need(&self, check: &Check) -> Option<Size> {
        let (fence, at) = (check.fences.first()?, check.block);
        let start = Sum::of(fence.distance, Signed);
        let keep = |value| self.is_of_parameters(value) || self.row_and_columns(value).is_some();
        let rest = self.proved_bound(&start.plus(&Sum::of(check.size, Unsigned))?, at, keep)?;
        self.analysis.proves(at, &[Constraint::non_negative(start)]).is_proved().then_some(())?;
        let mut products = rest.terms().iter().filter_map(|&(term, bytes)| match term {
            Term::Value(value, reading) if !self.is_of_parameters(value) => Some((term, bytes, value, reading)),
            _ => None,
        });
        let Some((product, bytes, value, reading)) = products.next() else { return Some(Size { matrix: None, rest }) };
        let (row, columns) = self.row_and_columns(value).filter(|_| bytes > 0 && products.next().is_none())?;
        let [row, width] = [row, columns].map(|factor| Sum::of(factor, reading));
        let last_row = self.proved_bound(&row, at, |value| self.is_of_parameters(value))?;
        self.analysis.proves(at, &[row, width].map(Constraint::non_negative)).is_proved().then_some(())?;
        let columns = Term::Value(columns, reading);
        let rows = last_row.scale(bytes.into())?.offset(rest.coefficient(columns).into())?;
        Some(Size { matrix: Some((rows, columns)), rest: rest.without(product).without(columns) })
    }

    fn proved_bound(&self, sum: &Sum<Term>, at: Block, keep: impl Fn(Value) -> bool) -> Option<Sum<Term>> {
        let bound = self.bound(&self.analysis.expand_sum(sum, at), Side::High, at, keep)?;
        self.analysis.proves(at, &[Constraint::non_negative(bound.minus(sum)?)]).is_proved().then_some(bound)
    }

    fn is_parameter(&self, value: Value) -> bool {
        self.body.parameters.contains(&Some(value))
    }

    /// Whether a value is a parameter, or a product or quotient of parameters and constants.
    fn is_of_parameters(&self, value: Value) -> bool {
        use BinaryOp::*;
        let is_given = |operand| self.is_parameter(operand) || self.body.ir.as_constant(operand, Signed).is_some();
        match self.body.ir.values[value].op {
            Op::Binary(Mul | SDiv | UDiv | AShr | LShr, _, a, b) => is_given(a) && is_given(b),
            _ => self.is_parameter(value),
        }
    }

    /// The factors of a product with a parameter, that one last.
    fn row_and_columns(&self, value: Value) -> Option<(Value, Value)> {
        let Op::Binary(BinaryOp::Mul, _, a, b) = self.body.ir.values[value].op else { return None };
        [(a, b), (b, a)].into_iter().find(|factors| self.is_parameter(factors.1))
    }
}
