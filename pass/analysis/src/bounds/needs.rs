//! What a routine needs from its callers: how much each array parameter must hold.

use std::collections::BTreeMap;

use super::fences::Check;
use super::judge::Judge;
use super::spelling::Speller;
use super::{Finding, Namer, Need, Reason, Verdict};
use crate::calls::Label;
use crate::ir::Signedness::Unsigned;
use crate::ir::Value;
use crate::{Sum, Term};

/// More sizes than this for one parameter tell a reader nothing.
const SIZES: usize = 3;

/// The sizes that are enough for all accesses through a parameter, where each of them has a bound.
pub(super) fn needs(judge: &Judge, checks: &[Check], findings: &BTreeMap<Label, Finding>, namer: Namer) -> Vec<Need> {
    let is_open = |check: &&Check| findings[&check.label].verdict == Verdict::Unknown(Reason::SizeNotKnown);
    let speller = Speller { body: judge.body, namer };
    let of_parameter = |parameter: Value| {
        let accesses: Vec<&Check> = checks.iter().filter(|check| check.root == parameter).filter(is_open).collect();
        let mut sizes: Vec<Sum<Term>> = Vec::new();
        for check in &accesses {
            let need = judge.need(check)?;
            match sizes.iter_mut().find(|size| size.terms() == need.terms()) {
                Some(size) => size.constant = size.constant.max(need.constant),
                None => sizes.push(need),
            }
        }
        let mut widths = accesses.iter().map(|check| judge.body.ir.as_constant(check.size, Unsigned));
        let is_whole = |unit: &i128| sizes.iter().all(|size| speller.is_whole(size, *unit));
        let element = widths.next()?.filter(|&width| widths.all(|other| other == Some(width))).filter(is_whole);
        let parameter = judge.body.labels[parameter].filter(|_| sizes.len() <= SIZES)?;
        let sizes = sizes.iter().map(|size| speller.spell(size, element.unwrap_or(1)));
        let need = |size| Some(Need { parameter, size: size?, in_elements: element.is_some() });
        // That a pointer points to something goes without saying.
        sizes.filter(|size| size.as_deref() != Some("1")).map(need).collect::<Option<Vec<Need>>>()
    };
    judge.body.parameters.iter().flatten().filter_map(|&parameter| of_parameter(parameter)).flatten().collect()
}
