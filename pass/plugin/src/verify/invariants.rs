//! In verify mode, claims the invariants of every loop, whether or not a change would rest on them.

use std::convert::Infallible;

use octalias_analysis::{Fact, Term};

use crate::lower::Lowered;
use crate::transform::{Client, Context, Facts};

pub struct Invariants;

impl Client for Invariants {
    type Change = Infallible;
    const NAME: &str = "octalias: invariants";
    const CLEAN_UP: &str = "";

    fn survey(cx: &Context) -> Option<Self> {
        cx.options.verify.then_some(Self)
    }

    fn plan(&self, _: &Context, facts: &Facts) -> Vec<Infallible> {
        // The program does not compute the steps that lowering makes up.
        let is_real = |term| !matches!(term, Term::Value(value, _) if facts.lowered.llvm_value(value).is_none());
        for &at in facts.analysis.cfg().order() {
            for constraint in facts.analysis.invariants(at) {
                if constraint.sum.terms().iter().all(|term| is_real(term.0)) {
                    facts.claim(Fact::Holds { at, constraint });
                }
            }
        }
        Vec::new()
    }

    fn apply(&self, _: &Context, _: &Lowered, _: Vec<Infallible>) {}
}
