//! What a campaign has found so far.

use std::collections::BTreeMap;
use std::fmt;

/// A wrong claim, a changed result, a crash or a hang.
pub struct Failure {
    /// A file name for the source.
    pub name: String,
    pub source: String,
    pub message: String,
}

/// A true fact that was not proved.
pub struct Miss {
    pub fact: &'static str,
    pub excerpt: String,
}

#[derive(Clone, Copy, Default)]
struct Share {
    proved: u64,
    of: u64,
}

#[derive(Default)]
pub struct Tally {
    counts: BTreeMap<String, u64>,
    /// By kind of fact, and then by family of nests.
    shares: BTreeMap<&'static str, BTreeMap<String, Share>>,
    pub misses: Vec<Miss>,
    pub failures: Vec<Failure>,
    /// How many more failures there are, which were saved where they were found.
    pub saved_failures: usize,
}

impl Tally {
    pub fn count(&mut self, what: impl Into<String>, number: usize) {
        *self.counts.entry(what.into()).or_default() += number as u64;
    }

    pub fn fact(&mut self, fact: &'static str, family: &str, proved: bool) {
        self.add_share(fact, family.into(), Share { proved: proved.into(), of: 1 });
    }

    fn add_share(&mut self, fact: &'static str, family: String, more: Share) {
        self.shares.entry(fact).or_default().entry(family).or_default().add(more);
    }

    pub fn merge(&mut self, other: Self) {
        for (what, number) in other.counts {
            *self.counts.entry(what).or_default() += number;
        }
        for (fact, families) in other.shares {
            families.into_iter().for_each(|(family, share)| self.add_share(fact, family, share));
        }
        self.misses.extend(other.misses);
        self.failures.extend(other.failures);
        self.saved_failures += other.saved_failures;
    }

    pub fn failure_count(&self) -> usize {
        self.failures.len() + self.saved_failures
    }
}

impl Share {
    fn add(&mut self, more: Self) -> Self {
        *self = Self { proved: self.proved + more.proved, of: self.of + more.of };
        *self
    }

    fn percent(self) -> f64 {
        100.0 * self.proved as f64 / self.of as f64
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (what, number) in &self.counts {
            writeln!(f, "{number:>9}  {what}")?;
        }
        for (fact, families) in &self.shares {
            let all = families.values().fold(Share::default(), |mut sum, share| sum.add(*share));
            writeln!(f, "{:>8.1}%  of {} {fact} proved", all.percent(), all.of)?;
            let parts: Vec<_> =
                families.iter().map(|(name, share)| format!("{name} {:.0}%", share.percent())).collect();
            for line in parts.chunks(6) {
                writeln!(f, "{:13}{}", "", line.join(", "))?;
            }
        }
        writeln!(f, "{:>9}  failures", self.failure_count())
    }
}
