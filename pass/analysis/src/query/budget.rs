//! The steps that one question may take.

use std::cell::Cell;

pub(super) struct Budget(Cell<usize>);

impl Budget {
    pub fn new(steps: usize) -> Self {
        Self(Cell::new(steps))
    }

    /// Takes `steps`, and says whether any are left.
    pub fn spend(&self, steps: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(steps));
        !self.is_spent()
    }

    /// Lets a part of the question take up to `most` of the steps.
    pub fn lend(&self, most: usize, ask: impl FnOnce(&Self) -> bool) -> bool {
        let lent = most.min(self.left());
        let part = Self::new(lent);
        let answer = lent > 0 && ask(&part);
        self.spend(lent - part.left());
        answer
    }

    pub fn left(&self) -> usize {
        self.0.get()
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}
