//! The length of a run of a loop, as it can be computed ahead of it.
//!
//! It chooses between two versions of the loop that do the same, so a wrong length can cost only speed.

use std::collections::BTreeSet;

use super::forms::Forms;
use super::range::{Quotient, Range, Window, leaves_of};
use super::sides::Search;
use crate::ir::{Block, Signedness, Value};

/// The least of some quotients is the number of iterations that go on to another.
#[derive(Clone, Debug)]
pub struct Length {
    pub ends: Vec<Quotient>,
    /// As for a [`Split`](super::Split).
    pub clamps: Vec<Window>,
}

impl Length {
    /// By the last exit that is not a check. `None` if it cannot be computed, or is a constant.
    pub(super) fn find(forms: Forms, checks: &[Block]) -> Option<Self> {
        let exit = forms.shape.exits.iter().rfind(|exit| !checks.contains(&exit.0))?;
        Self::of(forms, Range::solve(&Search::new(forms).stay(*exit)?, forms.shape.id)?)
    }

    pub(super) fn of(forms: Forms, Range { mut ends, .. }: Range) -> Option<Self> {
        ends.retain(|end| end.sum.as_constant().is_none());
        let search = Search::new(forms);
        let clamps =
            ends.iter().flat_map(|end| search.windows_around(&end.sum).into_iter().filter(|it| it.helps(&end.sum)));
        let clamps = Window::tightest(clamps.collect());
        (!ends.is_empty()).then_some(Self { ends, clamps })
    }

    /// The values that it is made of, in a fixed order.
    pub fn leaves(&self) -> BTreeSet<(Value, Signedness)> {
        leaves_of(self.ends.iter().map(|end| &end.sum)).collect()
    }
}
