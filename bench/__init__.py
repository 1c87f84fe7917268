"""The measurements of docs/benchmarks.md. `scripts/bench` runs them."""
