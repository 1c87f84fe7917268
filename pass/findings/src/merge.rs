//! Combining the reports of several modules, which may have compiled the same header.

use std::collections::BTreeMap;

use crate::{Location, Loop, Nest, Report};

impl Report {
    /// One report in the order of the source, where a finding that several modules share has its gravest verdict.
    pub fn merged(modules: Vec<Self>) -> Self {
        let mut merged = Self::default();
        let (mut accesses, mut loops) = (Vec::new(), Vec::<Vec<Loop>>::new());
        for module in modules {
            accesses.push(module.accesses);
            loops.push(module.loops);
            merged.nests.extend(module.nests);
            merged.requirements.extend(module.requirements);
            merged.notes.extend(module.notes);
            merged.failures.extend(module.failures);
        }
        // The instances of a template, and the modules that share a header, have one place for a pragma.
        let mut pragmas = BTreeMap::<Location, Option<String>>::new();
        for found in loops.iter().flatten() {
            let agreed = pragmas.entry(found.location.clone()).or_insert_with(|| found.pragma.clone());
            agreed.take_if(|agreed| Some(&*agreed) != found.pragma.as_ref());
        }
        loops.iter_mut().flatten().for_each(|found| found.pragma = pragmas[&found.location].clone());
        merged.accesses =
            gravest(accesses, |a| (a.location.clone(), a.function.clone(), a.kind), |a| (a.verdict, a.reason));
        merged.loops = gravest(loops, |l| (l.location.clone(), l.function.clone()), |l| l.verdict);
        merged.nests.sort();
        merged.nests.dedup_by(|next, kept| kept.absorb(next));
        make_set(&mut merged.requirements);
        make_set(&mut merged.notes);
        make_set(&mut merged.failures);
        merged
    }

    /// Every mention of a file, so that files can be renamed.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let accesses = self.accesses.iter_mut().flat_map(|access| {
            let calls = access.calls.iter_mut().map(|call| &mut call.location);
            let cause = access.cause.iter_mut().map(|cause| &mut cause.location);
            let input = access.input.iter_mut().map(|input| &mut input.location);
            [&mut access.location].into_iter().chain(calls).chain(cause).chain(input)
        });
        let loops = self.loops.iter_mut().flat_map(|found| {
            let sites = found.conflict.iter_mut().flat_map(|c| [&mut c.first.location, &mut c.second.location]);
            [&mut found.location].into_iter().chain(sites)
        });
        let locations = accesses.chain(loops).chain(self.requirements.iter_mut().map(|found| &mut found.location));
        let locations = locations.chain(self.nests.iter_mut().flat_map(Nest::locations_mut));
        let notes = self.notes.iter_mut().map(|note| &mut note.file);
        let failures = self.failures.iter_mut().map(|failure| &mut failure.file);
        locations.map(|Location { file, .. }| file).chain(notes).chain(failures)
    }
}

/// The gravest finding for each key. A macro puts many findings at one place, so the n-th finding with a key in one
/// module is matched with the n-th in another.
fn gravest<T, K: Ord + Clone, G: Ord>(
    modules: Vec<Vec<T>>,
    key: impl Fn(&T) -> K,
    gravity: impl Fn(&T) -> G,
) -> Vec<T> {
    let mut kept = BTreeMap::new();
    for findings in modules {
        let mut occurrences = BTreeMap::<K, usize>::new();
        for finding in findings {
            let key = key(&finding);
            let occurrence = occurrences.entry(key.clone()).or_default();
            *occurrence += 1;
            let key = (key, *occurrence);
            if kept.get(&key).is_none_or(|other| gravity(other) < gravity(&finding)) {
                kept.insert(key, finding);
            }
        }
    }
    kept.into_values().collect()
}

pub(crate) fn make_set<T: Ord>(items: &mut Vec<T>) {
    items.sort();
    items.dedup();
}
