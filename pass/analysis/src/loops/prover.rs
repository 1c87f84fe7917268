//! The questions about one loop. Each is asked once.

use rustc_hash::FxHashMap;

use super::{Bases, Pair};
use crate::ir::cfg::Loop;
use crate::ir::{Block, Signedness, Value};
use crate::query::{Analysis, Claim, When};

/// All that the answer to a question depends on of an access. The load and the store of `a[i] += x` are one site.
type Site = (Block, Value, Result<i128, Value>);

pub(crate) struct Prover<'a> {
    pub analysis: &'a Analysis<'a>,
    id: Loop,
    compares_bases: bool,
    answers: FxHashMap<(Site, Site), Vec<(When, bool)>>,
    pub claims: Vec<Claim>,
}

impl<'a> Prover<'a> {
    pub fn new(analysis: &'a Analysis<'a>, id: Loop, compares_bases: bool) -> Self {
        Self { analysis, id, compares_bases, answers: FxHashMap::default(), claims: vec![] }
    }

    pub fn sites(&self, pair: Pair) -> (Site, Site) {
        let function = self.analysis.function();
        let [a, b] = [pair.first, pair.second].map(|access| {
            let data = &function.accesses[access];
            (data.block, data.address, function.as_constant(data.size, Signedness::Unsigned).ok_or(data.size))
        });
        (a.min(b), a.max(b))
    }

    pub fn disjoint(&mut self, pair: Pair, when: When) -> bool {
        let sites = self.sites(pair);
        let known = self.answers.entry(sites).or_default();
        if let Some(answer) = known.iter().find(|answer| answer.0 == when) {
            return answer.1;
        }
        let hopeless = (sites.0 == sites.1 && !matches!(when, When::Carried(_)))
            || (pair.bases == Bases::Different && !self.compares_bases);
        let proved = !hopeless && self.analysis.disjoint(pair.first, pair.second, when).is_proved();
        known.push((when, proved));
        if proved {
            self.claims.push(pair.disjoint(when).into());
        }
        proved
    }

    /// Whether the accesses overlap nowhere in one run of the loop.
    pub fn never_meet(&mut self, pair: Pair) -> bool {
        self.disjoint(pair, When::Carried(self.id)) && self.disjoint(pair, When::Iteration(self.id))
    }

    /// From here on, questions are about the copy of a split loop, for which this one was proved.
    pub fn grant(&mut self, pair: Pair, when: When) {
        self.answers.entry(self.sites(pair)).or_default().insert(0, (when, true));
    }
}
