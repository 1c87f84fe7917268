//! The exact emptiness test (Péron and Halbwachs, sections 5.1 and 5.2).
//!
//! Over the rationals disequalities are independent, so the normal form decides. Over the integers the problem is
//! NP-complete, and each disequality is split into `<` and `>`.

use super::Dbm;
use super::shape::Shape;
use crate::weak::Numbers;

impl<S: Shape, N: Numbers, const HOLES: usize> Dbm<S, N, HOLES> {
    /// Whether there is no point, or `None` if `splits` case splits on disequalities do not settle it.
    ///
    /// Only integer disequalities need splits. Without them [`is_bottom`](crate::Lattice::is_bottom) is exact too.
    ///
    /// ```
    /// use octalias_domains::dbm::{DisequalityZone, Integers};
    /// use octalias_domains::{Lattice, LinearDomain, LinearForm, RationalInterval};
    ///
    /// // Three different integers between 1 and 2.
    /// let mut state = DisequalityZone::<Integers>::top(3);
    /// (0..3).for_each(|x| state.assign(x, &RationalInterval::closed(1, 2).into()));
    /// for (x, y) in [(0, 1), (1, 2), (0, 2)] {
    ///     state.assume_nonzero(&(LinearForm::variable(x) - LinearForm::variable(y)));
    /// }
    /// assert!(!state.is_bottom());
    /// assert_eq!(state.is_empty_within(0), None);
    /// assert_eq!(state.is_empty_within(10), Some(true));
    /// ```
    pub fn is_empty_within(&self, mut splits: usize) -> Option<bool> {
        let this = self.closed();
        if !N::INTEGRAL {
            return Some(this.matrix.empty);
        }
        let mut cases = vec![this.matrix.clone()];
        while let Some(mut case) = cases.pop() {
            case.close();
            if case.empty {
                continue;
            }
            // Far enough along some ray of the matrix, every unbounded difference has passed its holes, and no
            // bounded one has changed. The paper asks only that a variable be unbounded, which is not enough.
            let is_bounded = |edge| case.upper(edge).is_some() && case.lower(edge).is_some();
            let Some((edge, value)) =
                this.all_holes().find(|&(edge, value)| is_bounded(edge) && case.admits(edge, value))
            else {
                return Some(false);
            };
            splits = splits.checked_sub(1)?;
            let mut above = case.clone();
            above.tighten_below((edge.1, edge.0), &-value);
            case.tighten_below(edge, value);
            cases.extend([above, case]);
        }
        Some(true)
    }
}
