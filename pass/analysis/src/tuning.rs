//! Every fixed budget and threshold of the analysis. Those that `effort` sets are in [`crate::config`].
//!
//! None bears on soundness: past a budget, the answer is "unknown". Budgets count steps, never time.

// The IR

/// How many of the latest equal expressions are tried for one that dominates.
pub const EQUAL_EXPRESSIONS: usize = 4;

// Invariants

/// How many tests one condition is taken apart into, and how many cases a default excludes.
pub const TESTS_PER_CONDITION: usize = 16;
/// How many operations a range looks back through before it settles for the sweep's.
pub const RANGE_DEPTH: u8 = 6;
/// How many of the nearest guards are applied anew to a range that invariants have improved.
pub const RANGE_GUARDS: usize = 12;
/// The most indices for which a value is worked out from entries of tables, and the most operations in it.
pub const TRIED_INDICES: i128 = 64;
pub const TRIED_OPERATIONS: u32 = 16;
/// The most inputs of a phi that are looked at one by one.
pub const RANGE_PHI_INPUTS: usize = 4;
/// The most blocks in a loop whose invariants are computed just to decide a comparison.
pub const SMALL_LOOP_BLOCKS: usize = 24;
/// How many operations a test is followed back through.
pub const REFINEMENT_DEPTH: usize = 3;
/// The greatest factor that counts as linear. Larger ones are hashes, and would only overflow the solver.
pub const MAX_LINEAR_FACTOR: i128 = 1 << 32;
/// The greatest bound on the amount of a shift that is of use. Its power of two becomes a coefficient.
pub const MAX_SHIFT: i128 = 20;
/// How many operations one expansion looks through.
pub const EXPANSION_STEPS: u32 = 40;
/// How many merges lie between a phi and its next value, at most.
pub const STRIDE_MERGES: u32 = 12;
/// The greatest stride that is of use. It becomes a coefficient.
pub const MAX_STRIDE: i128 = 1 << 20;
/// How many operations lie between a phi that is scaled and its next value, at most.
pub const GEOMETRIC_OPERATIONS: usize = 4;
/// How many fixpoints may wait on one another: a loop starts from the invariants of the loops before it.
pub const NESTED_FIXPOINTS: u32 = 8;
/// How many packs a loop has. Each costs a walk over all its blocks.
pub const PACKS_PER_LOOP: usize = 16;
/// How many variables a pack has in all, for each that it holds through the whole loop.
pub const PACK_VARIABLES_PER_KEPT: usize = 8192;
/// The most dimensions of a pack. One that needs more is dropped.
pub const PACK_DIMENSIONS: usize = 48;
/// How many wraps and divisions a variable is looked for behind.
pub const PACK_VARIABLE_DEPTH: u32 = 3;
/// How many of a loop's tests one variable draws companions from.
pub const PACK_COMPANION_TESTS: usize = 6;
/// How many of the guards above a loop are searched for facts about a pack, and how many are used.
pub const PACK_GUARDS_SEARCHED: usize = 48;
pub const PACK_GUARDS_USED: usize = 8;
/// The most variables whose affine equalities are tracked.
pub const AFFINE_VARIABLES: usize = 14;
/// How many steps, over all passes, go to trying thresholds.
pub const THRESHOLD_STEPS: usize = 120;
/// How many descending steps follow the ascent.
pub const NARROWING_STEPS: usize = 2;
/// How many ways through selects are kept apart, so that `x + (x < 50 ? 2 : -3)` is as good as a branch.
pub const ACCELERATED_PATHS: usize = 4;

// Simulation

/// The operations that are run in search of an execution: before a question goes to the solver, and before a comparison
/// is looked up in the invariants.
pub const SIMULATION_STEPS: usize = 4_000;
pub const COMPARISON_STEPS: usize = 1_000;
/// How many times in a row a branch that takes the longer way is repaired.
pub const SIMULATION_PATIENCE: u32 = 4;
/// How many ways back from a condition are tried for an opaque value, and how long each may be.
pub const REPAIR_ATTEMPTS: usize = 4;
pub const REPAIR_DEPTH: usize = 24;

// The decision procedure

/// How many of the nearest guards are suspected of making a block unreachable.
pub const UNREACHABILITY_GUARDS: usize = 3;
/// How many spent budgets halve the next ones, until a proof doubles them again, and how often.
pub const SETBACKS_PER_HALVING: u32 = 3;
pub const MAX_HALVINGS: u32 = 3;
/// How many guards a value may have passed and still count as fresh.
pub const FRESH_VALUE_GUARDS: usize = 8;
/// How many atoms get a definition. Those nearest to the question come first.
pub const DEFINED_ATOMS: usize = 96;
/// How far up the dominator tree guards are looked for.
pub const QUERY_GUARDS_SEARCHED: usize = 192;
/// How many guards in a row that search may skip at once.
pub const GUARDS_PER_RUN: usize = 16;
/// How many of the nearest guards also count if they test a phi that the atoms flow into.
pub const QUERY_GUARDS_NEAR: usize = 3;
/// How many splits of each kind that could go on for ever lie on one path.
pub const MAX_PRODUCT_LEMMAS: u8 = 20;
pub const MAX_MERGES: u8 = 12;
pub const MAX_ROUNDINGS: u8 = 8;
pub const MAX_STEPS_BACK: u8 = 3;
/// How many pivots follow a heuristic before Bland's rule takes over, which cannot cycle.
pub const HEURISTIC_PIVOTS: u32 = 24;
/// Up to how many amounts of wrapping each get a case.
pub const WRAP_CASES: i128 = 3;
/// Up to which width a value that may wrap any number of times keeps its congruence.
pub const CONGRUENT_WIDTH: u8 = 32;
/// The greatest bound on a factor that sharpens a lemma. It becomes a coefficient.
pub const MAX_FACTOR_BOUND: i128 = 1 << 16;
/// The most edges into a block that are split on.
pub const EDGES_SPLIT: usize = 8;
/// How many dominators of a site are searched for joins whose conditions may matter.
pub const JOINS_SEARCHED: usize = 6;
/// The most phis that pass their values round.
pub const PHI_RING: usize = 4;
/// How many of the phis that end a loop join a question about another.
pub const CONTROL_PHIS: usize = 2;
/// How many of the inner loop's exits are tried for its trip count.
pub const INNER_EXITS_TRIED: usize = 4;
/// How deep the bound of a loop is looked into.
pub const LOOP_BOUND_DEPTH: u32 = 6;
/// How many lemmas one refutation may ask for, one after the other.
pub const LEMMA_ROUNDS: usize = 4;
/// How many values are searched for a path on which poison could be lost.
pub const POISON_SEARCH: usize = 48;
/// The fewest phis that are bounded as a web, and the most values that are searched for them.
pub const WEB_PHIS: usize = 2;
pub const WEB_SEARCH: usize = 512;
/// How many of the nearest guards, and of the edges into a phi, may suggest a bound on its web.
pub const WEB_HINTS: usize = 4;
/// In budgets for one question: what a function may spend on bounds that it fails to prove before it tries no more,
/// what one bound may take, and what one search may that keeps to the webs.
pub const WASTED_BUDGETS: usize = 1;
pub const WEB_BUDGETS: usize = 12;
pub const FOCUSED_BUDGETS: usize = 4;
/// How many loops, phis of each, and candidates in all one counterexample leads to.
pub const CANDIDATE_LOOPS: usize = 3;
pub const CANDIDATE_PHIS: usize = 3;
pub const CANDIDATE_LEMMAS: usize = 10;
/// How many values a goal is traced back through on its way to a header.
pub const GOAL_TRACE_STEPS: usize = 12;

// Memory

/// How many times loads are forwarded. Each round may show the next where a loaded pointer points.
pub const FORWARDING_ROUNDS: usize = 3;
/// The most blocks and events that the search for one load passes, in the report.
pub const LOAD_SEARCH: usize = 4096;
/// The same in the pass, where each write costs a question to the host.
pub const HOST_LOAD_SEARCH: usize = 512;
/// How many offsets may lie between a struct and a store that is to miss one of its fields.
pub const OFFSET_CHAIN: usize = 8;
/// The most entries that one load is compared with.
pub const IMAGE_ENTRIES: usize = 4096;
/// How many events before a string is measured are looked at.
pub const TERMINATOR_SEARCH: usize = 256;
/// How many of the zeros that they leave in its object are tried.
pub const TERMINATORS_TRIED: usize = 4;
/// The most sets of entries of local arrays whose contents are bounded in one function.
pub const CONTENT_GROUPS: usize = 32;
/// How many values are looked at for the sources of one that is stored there, and how often those may change.
pub const CONTENT_SOURCES: u32 = 64;
pub const CONTENT_ROUNDS: usize = 12;
/// How many blocks from a store on are searched for a check of its value.
pub const CONTENT_CHECKS: usize = 4;
/// How many events of one routine are passed, in all, on the ways from its writes to their observers.
pub const SLOT_OBSERVATION_STEPS: usize = 200_000;
/// How many ranges a slot tries before it gives up, and how many of them may be one step of a counter.
pub const SLOT_GUESSES: usize = 8;
pub const SLOT_CREEPING_GUESSES: usize = 2;
/// A range that a routine with more values refutes counts as so many more guesses.
pub const LARGE_WRITER: usize = 2500;
pub const LARGE_WRITER_MOVES: usize = 2;
/// How many slots one value finds thresholds for.
pub const THRESHOLD_SLOTS: usize = 4;
/// The most relations that are tried between the fields of one struct.
pub const RELATIONS_PER_STRUCT: usize = 24;
/// The most places in one routine where relations are assumed.
pub const RELATION_SITES: usize = 96;
/// How many merges the length of a pointer is followed through.
pub const LENGTH_DEPTH: u32 = 16;

// Calls

/// How many parameters of a routine its result is compared with.
pub const COMPARED_PARAMETERS: usize = 3;
/// The most sections of one routine, and the most values in them all.
pub const SECTIONS_PER_CALL: usize = 24;
pub const SECTION_VALUES: usize = 400;
/// The greatest distance from its anchor at which an access is known only by the range of that distance.
pub const SECTION_REACH: i128 = 1 << 20;
/// The most blocks and events that an inlined callee has.
pub const INLINED_SIZE: usize = 64;
/// The most blocks before its calls that are copied from a caller.
pub const CALLER_BLOCKS: usize = 256;
/// The most calls that lead to shared copies.
pub const SHARED_CALLS: usize = 16;

// Loops

/// How many values one form may look at.
pub const AFFINE_STEPS: u32 = 64;
/// A narrower mask is there to wrap, as in a ring buffer.
pub const WIDE_MASK: i128 = 0xffff;
/// How many pairs that were not proved are searched for a conflict.
pub const CONFLICTS_SOUGHT: usize = 4;
/// The questions about the dependences of one nest in the report. The pairs that are left get `*` for every loop.
pub const NEST_QUESTIONS: usize = 2_000;

// Bounds

/// The object, and arrays nested this deep less one.
pub const ARRAY_LEVELS: usize = 7;
/// How many of the nearest guards are looked at without the solver.
pub const QUICK_GUARDS: usize = 24;
/// Once this many budgets are spent in a body, an access that spends one is asked about no further.
pub const BUDGETS_PER_BODY: usize = 16;
/// The most loops whose iterations a witness picks.
pub const WITNESS_LOOPS: usize = 4;
/// The most branches that are asked about for one stretch of the way to an access.
pub const WITNESS_BRANCHES: usize = 32;
/// The most values that are looked at to find that an expression is invariant.
pub const INVARIANT_EXPRESSION_SIZE: usize = 32;
/// How many loads and merges a pointer is followed through.
pub const POINTER_SOURCE_STEPS: usize = 16;
/// The longest stack of calls, and how many of them may be one of several calls of their routine.
pub const CONTEXT_DEPTH: usize = 32;
pub const CONTEXT_CHOICES: usize = 3;
/// How many values the contexts of one routine may have in all: a multiple of its own, and a share of the module's.
pub const CONTEXT_GROWTH: usize = 4;
pub const CONTEXT_SHARE: usize = 40_000;
pub const CONTEXT_VALUES_PER_MODULE: usize = 800_000;
/// How many times its values are charged again for a context that changes no verdict.
pub const FRUITLESS_CONTEXT_COST: usize = 3;
/// A routine whose stacks of calls have this many calls in all is first judged by its preconditions.
pub const CONTEXT_STACKS: usize = 8;
/// The most calls of one routine that are looked at one by one.
pub const CONTEXT_CALLS: usize = 64;
/// How many terms are eliminated from a sum, and how many conditions are tried for each.
pub const EXTENT_ELIMINATIONS: usize = 6;
pub const EXTENT_CONDITIONS: usize = 24;
/// A bound beyond this comes from the width of a type, and tells a reader nothing.
pub const MAX_TELLING_BOUND: i128 = 1 << 24;
/// How many values are looked through for those that a missing fact is about.
pub const MISSING_FACT_VALUES: usize = 32;
/// More sizes than this for one parameter tell a reader nothing.
pub const SIZES_PER_NEED: usize = 3;
/// The most factors that a product is taken apart into.
pub const SPELLED_FACTORS: usize = 6;

// Plans

/// How many pairs of one loop may fail before the search for alias scopes ends.
pub const SCOPE_FAILURES: usize = 2;
/// How many pairs of a parallel loop are tried for alias scopes too.
pub const SCOPES_BESIDE_PARALLEL: usize = 24;
/// A run or a piece of fewer iterations does not repay a test ahead of it.
pub const SHORTEST_RUN: u64 = 8;
/// The fewest iterations for which a loop is cut where two streams cross. Each piece pays for its own bounds, its own
/// vector set-up and its own scalar remainder.
pub const SHORTEST_TO_CUT: u64 = 48;
/// The shortest period of an index for which a loop is cut where it wraps, and the same if that saves a division.
pub const SHORTEST_PERIOD: i128 = 32;
pub const SHORTEST_PERIOD_TO_DIVIDE: i128 = 8;
/// How many exits one loop may have.
pub const SPLIT_EXITS: usize = 16;
/// How many parts the condition of one exit may have.
pub const EXIT_CONDITION_PARTS: usize = 16;
/// How many pairs of one loop may cross.
pub const CROSSING_PAIRS: usize = 16;
/// How many crossing points one loop may have.
pub const CROSSING_POINTS: usize = 3;
/// A bound on the iteration, for proofs that need one to rule out wrapping.
pub const MAX_PIECE_ITERATIONS: i128 = 1 << 40;
/// A bound on each factor of a 64-bit product, which leaves room for the size of an element.
pub const MAX_PRODUCT_FACTOR: u64 = 1 << 28;

// Guards

/// How many values, bounds and conditions one goal may look at, and how many of them inside one another.
pub const PROJECTION_STEPS: u32 = 4000;
pub const PROJECTION_DEPTH: u32 = 96;
/// A goal takes at most one in this many of the steps that are left, so that hard goals leave some for easy ones.
pub const PROJECTION_SHARES: u32 = 32;
/// How many dominating conditions are tried as bounds on one symbol.
pub const PROJECTION_CONDITIONS: usize = 6;
/// How many times the goals of one region are projected, each time with fewer assumptions.
pub const GUARD_ATTEMPTS: usize = 5;
/// A greater factor is that of a hash, which is meant to wrap.
pub const MAX_INDEX_FACTOR: i128 = 1 << 24;
/// The greatest index, known only by its type or its mask, that a table is expected to have room for.
pub const MAX_TABLE_INDEX: i128 = 4095;
/// No limit against wrapping is tighter than two to this power.
pub const LEAST_LIMIT_BITS: u32 = 16;
/// Checks of indices that lie within this distance become one.
pub const MERGED_DISTANCE: u128 = 1 << 12;
/// Accesses that lie within this many bytes share a footprint.
pub const FOOTPRINT_GAP: u128 = 128;
/// How many pairs of footprints one goal may test.
pub const FOOTPRINT_PAIRS: usize = 12;
/// In instructions: a check, the test ahead of a detour with the reloads after it, and what a loop gains in each
/// iteration once it may be vectorised or unrolled.
pub const CHECK_COST: u64 = 2;
pub const DETOUR_COST: u64 = 4;
pub const VECTOR_GAIN: u64 = 3;
/// The iterations in a run of a counted loop, if nothing says otherwise.
pub const ASSUMED_TRIPS: f64 = 16.0;
/// A loop that data may end is taken to run once, and once more for each so many values in it.
pub const SIZE_PER_ASSUMED_TRIP: usize = 24;
/// The most iterations that a guard may need to repay its tests.
pub const LONGEST_TO_REPAY: f64 = 8.0;
/// A region is copied only if that saves this share of its work.
pub const LEAST_GAIN_SHARE: f64 = 0.04;

// Nests

/// The most vectors that one strip has, or twice that if it carries none round. With more, a remainder would too often
/// be most of the loop.
pub const VECTORS_IN_STRIP: u64 = 4;
/// The most lanes of a strip of several vectors if some access is made for each lane apart.
pub const GATHERED_LANES: u32 = 32;
/// How many iterations are jammed: of a loop whose rows share the vectors that they load, of one whose inner loop waits
/// for a chain of operations, and of one that passes over the same array each time.
pub const JAMMED_ROWS: u32 = 4;
pub const JAMMED_CHAINS: u32 = 8;
pub const JAMMED_PASSES: u32 = 4;
/// A loop with more instructions has enough to do while it waits for its chain.
pub const JAMMED_CHAIN_SIZE: usize = 40;
/// The fewest iterations that repay several loops in place of one.
pub const SHORTEST_TO_DISTRIBUTE: i128 = 32;
/// The fewest instructions that are worth taking out of a loop that stays serial.
pub const VECTOR_PART_SIZE: usize = 16;

// Threads

/// The fewest instructions in one run of a loop that repay waking other threads and moving data between caches.
pub const THREADED_WORK: i128 = 1 << 21;
/// Threads that write neighbouring columns contend for cache lines, and so do their prefetchers. They gain only on rows
/// of at least this many bytes.
pub const THREADED_ROW_BYTES: i128 = 8 << 10;
