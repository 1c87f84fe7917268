//! Small loop nests whose truth is known because every input has been run.
//!
//! A nest is drawn from a grammar as text, parsed, and run once on roomy arrays to see what it touches. The arrays
//! are then cut to fit exactly, or to be short, and a second round of runs gives the truth. A draw with any
//! undefined behaviour other than an overrun of a short array is thrown away.

mod array;
pub mod c;
mod grammar;
mod interpret;
mod parse;
pub mod rust;
mod syntax;
mod taint;

use anyhow::{Result, bail, ensure};
use fastrand::Rng;

pub use array::{Array, Storage};
pub use grammar::Grammar;
pub use interpret::{Ending, Site};
use interpret::{Interpreter, Undefined};
use syntax::{ARRAYS, Input, Integer, Program};

/// The most tuples of inputs that a nest may have.
const RUNS: usize = 1200;

/// One call of a nest.
pub struct Run {
    pub inputs: [i128; 3],
    /// Array number `n` is filled from `salt + n`.
    pub salt: u64,
    pub ending: Ending,
}

/// How a nest is written in C.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Plain,
    /// The loops are in an internal function, and the guards in its caller.
    Callee,
    /// The variables are the fields of a local struct.
    Fields,
    /// The variables are static.
    Statics,
    /// Indices pass through a function.
    Calls,
}

pub struct Nest {
    pub seed: u64,
    pub family: String,
    program: Program,
    style: Style,
    pub arrays: Vec<Array>,
    pub sites: Vec<Site>,
    pub runs: Vec<Run>,
}

impl Nest {
    /// The nest of this seed, from one family or from any.
    pub fn generate(grammar: &Grammar, family: Option<&str>, seed: u64) -> Result<Self> {
        let mut rng = Rng::with_seed(seed);
        let drawn = grammar.family(&mut rng);
        let family = family.unwrap_or(drawn);
        ensure!(grammar.has(family), "the grammar has no rule `{family}`");
        for _ in 0..1000 {
            let text = grammar.draw(family, &mut rng);
            let short = match rng.u8(..8) {
                _ if family == "overrun" => rng.i128(1..12),
                0 | 1 => 1,
                _ => 0,
            };
            if let Some(nest) = Self::from_text(&text, short, &mut rng)? {
                return Ok(Self { seed, family: family.into(), ..nest });
            }
        }
        bail!("the rule `{family}` gives no nest that is defined")
    }

    /// Gives the nest arrays that are `short` elements short, unless it is undefined or touches nothing.
    fn from_text(text: &str, short: i128, rng: &mut Rng) -> Result<Option<Self>> {
        let mut arrays: Vec<Array> = (0..ARRAYS.len()).map(|number| Array::roomy(number, rng)).collect();
        let program = parse::parse(text, std::array::from_fn(|number| arrays[number].element))?;
        let Some(calls) = calls(&program) else { return Ok(None) };
        let guarded = program.inputs.iter().all(|input| input.guarded);

        // A heap array's length is made of the first input, so that must be small.
        let heap_allowed = program.inputs.first().is_some_and(|n| n.guarded && n.low >= 0 && n.high < 100);
        for array in arrays.iter_mut().filter(|array| array.storage == Storage::Heap && !heap_allowed) {
            array.storage = Storage::Global;
        }
        let mut trial = Interpreter::new(&program, &arrays);
        let mut defined = Vec::new();
        for (inputs, salt) in calls {
            let extents = trial.extents;
            match trial.run(inputs, salt) {
                Ok(false) => defined.push((inputs, salt)),
                _ if guarded => return Ok(None),
                // Without guards it is for the caller to avoid such inputs.
                _ => trial.extents = extents,
            }
        }
        let extents = trial.extents;
        if extents.iter().all(|axes| axes[0].is_none()) {
            return Ok(None);
        }
        for (array, extents) in arrays.iter_mut().zip(&extents) {
            array.cut(extents, short, rng);
        }

        let mut interpreter = Interpreter::new(&program, &arrays);
        let runs = defined.into_iter().map(|(inputs, salt)| {
            interpreter.run(inputs, salt)?;
            Ok(Run { inputs, salt, ending: interpreter.ending() })
        });
        let Ok(runs) = runs.collect::<Result<Vec<_>, Undefined>>() else { return Ok(None) };
        let styles = [Style::Callee, Style::Callee, Style::Fields, Style::Statics, Style::Calls];
        let (sites, style) = (interpreter.sites, *styles.get(rng.usize(..20)).unwrap_or(&Style::Plain));
        Ok(Some(Self { seed: 0, family: String::new(), program, style, arrays, sites, runs }))
    }

    /// Whether the runs show every execution. If not, what they show still happens, but more may.
    pub fn is_exhaustive(&self) -> bool {
        !self.program.depends_on_memory && self.program.inputs.iter().all(|input| input.guarded)
    }

    /// Whether the loops in C touch no memory but the arrays, and call nothing.
    pub fn touches_only_arrays(&self) -> bool {
        matches!(self.style, Style::Plain | Style::Callee)
    }

    pub fn input_type(&self) -> Integer {
        self.program.inputs.first().map_or(Integer::INT, |input| self.program.variables[input.variable].1.integer())
    }

    /// The symbol of an array.
    pub fn symbol(&self, array: usize) -> String {
        format!("{}_{}", ARRAYS[array], self.seed)
    }

    /// The names of the three integer parameters.
    fn parameters(&self) -> [&str; 3] {
        let name = |input: &Input| self.program.variables[input.variable].0.as_str();
        std::array::from_fn(|n| self.program.inputs.get(n).map_or(["unused0", "unused1", "unused2"][n], name))
    }

    /// The condition on which the nest returns at once, in the syntax that C and Rust share.
    fn refusal(&self, literal: impl Fn(i128) -> String) -> Option<String> {
        let (ty, mut tests) = (self.input_type(), Vec::new());
        for (input, name) in self.program.inputs.iter().zip(self.parameters()).filter(|pair| pair.0.guarded) {
            tests.extend((input.low > ty.min()).then(|| format!("{name} < {}", literal(input.low))));
            tests.extend((input.high < ty.max()).then(|| format!("{name} > {}", literal(input.high))));
        }
        (!tests.is_empty()).then(|| tests.join(" || "))
    }

    /// The variables that are not inputs.
    fn locals(&self) -> impl Iterator<Item = &(String, syntax::Type)> {
        self.program.variables.iter().filter(|variable| !self.parameters().contains(&variable.0.as_str()))
    }
}

/// Every tuple of inputs with a salt, unless there are too many. An unguarded input also takes its type's extremes.
fn calls(program: &Program) -> Option<Vec<([i128; 3], u64)>> {
    let mut tuples = vec![[0; 3]];
    for (position, input) in program.inputs.iter().enumerate() {
        let ty = program.variables[input.variable].1.integer();
        let extremes = [ty.min(), ty.min() + 1, ty.max() - 1, ty.max()];
        let outside = extremes.into_iter().filter(|value| !input.guarded && !(input.low..=input.high).contains(value));
        let with = |value| {
            tuples.iter().map(move |tuple| std::array::from_fn(|n| if n == position { value } else { tuple[n] }))
        };
        tuples = (input.low..=input.high).chain(outside).flat_map(with).take(RUNS + 1).collect();
    }
    // A nest that memory steers gets several contents for each tuple.
    let rounds = if program.depends_on_memory { (100 / tuples.len().max(1)).max(1) } else { 1 };
    let salts = (1..).map(|run| run * ARRAYS.len() as u64);
    (tuples.len() <= RUNS).then(|| tuples.repeat(rounds).into_iter().zip(salts).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nest(text: &str, short: i128) -> Option<Nest> {
        Nest::from_text(text, short, &mut Rng::with_seed(1)).unwrap()
    }

    #[test]
    fn a_conflict_is_found_on_the_one_input_that_has_it() {
        let text = |high| format!("input i32 n 0 .. {high}; for (i32 i = 0; i < n; i++) {{ a[i] = a[i + 8]; }}");
        assert_eq!(nest(&text(8), 0).unwrap().sites[0].witness, None);
        assert_eq!(nest(&text(9), 0).unwrap().sites[0].witness, Some([9, 0, 0]));
    }

    #[test]
    fn a_conflict_belongs_to_the_loop_that_carries_it() {
        let sites =
            nest("for (i32 j = 0; j < 3; j++) { for (i32 i = 0; i < 3; i++) { a[i] += 1; } }", 0).unwrap().sites;
        assert!(sites[0].witness.is_some() && sites[1].witness.is_none() && sites[1].writes_again);
    }

    #[test]
    fn wide_accesses_overlap() {
        let conflicts = |step| {
            let text = format!("for (i32 i = 0; i < 8; i += {step}) {{ wide(a + i) = 1; }}");
            nest(&text, 0).unwrap().sites[0].witness.is_some()
        };
        assert!(conflicts(1) && !conflicts(2));
    }

    #[test]
    fn an_array_fits_exactly_or_is_overrun() {
        let text = "input i32 n 0 .. 5; for (i32 i = 0; i < n; i++) { b[2 * i - 3] = 1; }";
        let (fitting, short) = (nest(text, 0).unwrap(), nest(text, 1).unwrap());
        assert!(fitting.sites[1].tight && fitting.sites[1].witness.is_none());
        assert!(short.sites[1].witness.is_some());
    }

    #[test]
    fn undefined_nests_are_refused() {
        for index in ["(n + 2147483647) & 1", "1 / n", "1 >> (n - 1)"] {
            assert!(nest(&format!("input i32 n 0 .. 1; a[{index}] = 0;"), 0).is_none(), "{index}");
        }
        assert!(nest("for (u8 i = 0; i != 3; i += 2) { a[0] = 0; }", 0).is_none());
        assert!(nest("input u64 n 0 .. 1; ptr p = a + 1; p[-n] = 0;", 0).is_none());
        assert!(nest("input u32 n 0 .. 1; a[(n + 2147483647) & 1] = 0;", 0).is_some());
    }

    #[test]
    fn only_steering_by_memory_spoils_exhaustiveness() {
        assert!(nest("a[t[1]] = b[0];", 0).unwrap().is_exhaustive());
        assert!(!nest("u32 v = b[0]; a[v & 1] = 0;", 0).unwrap().is_exhaustive());
    }
}
