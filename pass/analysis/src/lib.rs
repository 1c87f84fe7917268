//! The analysis: a small integer IR, invariants over it, and queries.
