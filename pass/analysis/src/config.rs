//! What a user can tune: the effort, and the families of domains.

/// What the analysis may use and spend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Config {
    pub effort: Effort,
    pub families: Families,
}

/// Trades time for proofs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    Low,
    #[default]
    Normal,
    High,
}

/// The families of domains, each of which can be switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Families {
    pub octagons: bool,
    pub disequalities: bool,
    /// Interval congruences of single values.
    pub congruences: bool,
    /// Affine equalities and congruences between values.
    pub affine: bool,
    pub tables: bool,
    pub acceleration: bool,
    /// Symbolic expansion of products and quotients.
    pub linearisation: bool,
    pub floats: bool,
}

impl Default for Families {
    fn default() -> Self {
        Self {
            octagons: true,
            disequalities: true,
            congruences: true,
            affine: true,
            tables: true,
            acceleration: true,
            linearisation: true,
            floats: true,
        }
    }
}

/// The budgets that an effort stands for. They count steps, never time, so that answers are reproducible.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Variables in one pack.
    pub pack_size: usize,
    /// Passes over a loop in the fixpoint of one pack. Thresholds serve in the first third of them.
    pub fixpoint_passes: usize,
    /// Steps of the decision procedure for one question: terms defined, cases opened, rows pivoted.
    pub solver_steps: usize,
    /// Case splits, one inside the other.
    pub split_depth: u32,
    /// Dominating conditions that one question draws on at one point.
    pub conditions: usize,
    /// Inductions, one inside the other.
    pub induction_depth: u32,
}

impl Effort {
    pub(crate) fn limits(self) -> Limits {
        let (pack_size, fixpoint_passes, solver_steps, split_depth, conditions, induction_depth) = match self {
            Self::Low => (6, 12, 1_000, 24, 10, 0),
            Self::Normal => (8, 24, 4_000, 48, 20, 2),
            Self::High => (12, 60, 100_000, 63, 48, 3),
        };
        Limits { pack_size, fixpoint_passes, solver_steps, split_depth, conditions, induction_depth }
    }
}
