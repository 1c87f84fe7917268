//! Every budget and threshold of the plugin. None bears on soundness: past one, less is proved or changed.

// Limits on inputs, which docs/limits.md states

/// The pass leaves alone a function with more instructions or deeper loops, and the report refuses its module.
pub const FUNCTION_INSTRUCTIONS: usize = 1_000_000;
pub const LOOP_DEPTH: usize = 64;
/// The report refuses a module with more instructions, or with arrays and structures nested deeper.
pub const MODULE_INSTRUCTIONS: usize = 5_000_000;
pub const TYPE_DEPTH: usize = 256;
/// The bytes of stack that LLVM may need for each instruction of a function, and those that every host has to spare.
pub const STACK_PER_INSTRUCTION: usize = 2 << 10;
pub const STACK_TAKEN_FOR_GRANTED: usize = 1 << 20;
/// To count the iterations of a loop, LLVM may take cubic time in its exits, exponential time in the depth of its
/// function's nests, and linear time in the number of the other loops. So it is not asked where there are more.
pub const COUNTED_EXITS: usize = 128;
pub const COUNTED_DEPTH: usize = 12;
pub const COUNTED_LOOPS: usize = 1024;

// Lowering

/// Above this many locals, `mem2reg` gets slow: for each it may walk the rest of the function.
pub const MEM2REG_LOCALS: usize = 256;
/// How deep constant expressions are followed.
pub const CONSTANT_DEPTH: u32 = 8;
/// How many `getelementptr`s a place looks through.
pub const PLACE_DEPTH: usize = 8;
/// Longer tables are not read.
pub const TABLE_ENTRIES: u64 = 1 << 14;
/// How many earlier loads of a pointer are tried for one that a load can share its probe with.
pub const PROBES_COMPARED: usize = 8;
/// How many calls deep bodies are read, and how many instructions in all, for the summary of one call.
pub const SUMMARY_DEPTH: u32 = 12;
pub const SUMMARY_INSTRUCTIONS: usize = 1000;
/// The pass does not read a larger function for the sake of its result.
pub const OUTCOME_INSTRUCTIONS: usize = 200;
/// A larger function has no sections.
pub const SECTION_INSTRUCTIONS: usize = 4000;
/// The most calls of one function that are followed, and the most instructions that are lowered for all of them.
pub const CALLER_CALLS: usize = 16;
pub const CALLER_INSTRUCTIONS: usize = 4000;
/// The most instructions in a function with the callees that work on its locals, and how deep those may be.
pub const FAMILY_INSTRUCTIONS: usize = 8000;
pub const FAMILY_DEPTH: usize = 8;
/// How many times the functions in all those of a module may be analysed, on average.
pub const FAMILY_COPIES: usize = 2;
/// How many pointers into one local are searched for such callees.
pub const FAMILY_POINTERS: usize = 256;
/// After how many checks in a row that stay, the others of such a function are given up.
pub const FAMILY_PATIENCE: u32 = 7;
/// How many operations deep a value that has no name is spelled out.
pub const REMARK_SPELLING_DEPTH: u32 = 3;
/// How far up the dominator tree tests of a float are looked for.
pub const FLOAT_DOMINATORS: usize = 32;
/// How many parts of one condition are looked at.
pub const FLOAT_CONDITION_PARTS: usize = 16;
/// How many negations, absolute values and extensions may lie between a value and a test of it.
pub const FLOAT_WRAPPERS: usize = 3;
/// Values evaluated for one conversion.
pub const FLOAT_STEPS: usize = 256;
/// Values under evaluation at one time, which bounds the recursion.
pub const FLOAT_DEPTH: usize = 24;
/// Edges of a phi that is looked through.
pub const FLOAT_PHI_EDGES: u32 = 16;

// Checks and forwarding

/// How many blocks may lie on the path from a check to its failure.
pub const FAILURE_PATH: usize = 4;
/// How many users of a value are looked at to tell whether it is only a tag.
pub const TAG_USERS: usize = 16;
/// A condition is not taken apart into more pieces than this.
pub const CHECK_PARTS: usize = 16;
/// How many values behind a condition are looked at.
pub const CONDITION_SLICE: usize = 48;
/// How many blocks of a side path are searched for a call.
pub const DETOUR_PATH: usize = 3;
/// How many operations may lie between a bound and an earlier comparison of it.
pub const DETOUR_TEST_DEPTH: usize = 4;
/// The loop passes after check removal take more than linear time, so they skip a function with more loops, or a
/// deeper nest, than this.
pub const CLEAN_UP_LOOPS: usize = 100;
pub const CLEAN_UP_DEPTH: usize = 6;
/// A function with more instructions is cleaned up without the passes that take quadratic time.
pub const CLEAN_UP_INSTRUCTIONS: usize = 25_000;
/// How many instructions are searched before one load, over all paths. A cycle uses them up.
pub const FORWARDING_STEPS: u32 = 96;
/// How many users of a load's address are searched for another access.
pub const FORWARDING_USERS: usize = 16;

// Loops

/// Pairs are quadratic in accesses, so the optimiser leaves alone a loop that has more than this of either.
pub const LOOP_ACCESSES: usize = 64;
pub const LOOP_PAIRS: usize = 400;
/// The most instructions that a loop or a nest may have to be copied, and that all those of one function may have.
pub const COPIED_LOOP_SIZE: usize = 150;
pub const COPIED_SIZE_PER_FUNCTION: usize = 600;
/// A stride of up to this many elements is served by wide accesses and shuffles.
pub const INTERLEAVED_STRIDE: u64 = 8;
/// How many operations on the data make up for one access that goes lane by lane.
pub const WORK_PER_LANE_ACCESS: usize = 4;
/// In a loop of fewer instructions, one more test and branch in each iteration shows in the time.
pub const TIGHT_LOOP_SIZE: usize = 40;
/// How many indices that wrap around one loop may be cut for.
pub const RINGS_PER_LOOP: usize = 3;
/// How many operations deep a value of a loop's last iteration is computed again after it.
pub const RECOMPUTED_DEPTH: u32 = 6;

// Guards

/// The most instructions that a guard may copy, and that all those of one kind in a function may.
pub const GUARDED_SIZE: usize = 500;
pub const GUARDED_SIZE_PER_FUNCTION: usize = 1500;
/// The steps that the guards of a function may take to derive, each time that it is analysed.
pub const GUARD_STEPS: u32 = 256_000;
/// Pairs are quadratic in accesses, so in a region with more than this no load is fixed and no store moved.
pub const GUARDED_ACCESSES: usize = 160;
/// How many operations an address may have for its load to be made ahead of a region.
pub const ADDRESS_OPERATIONS: usize = 12;
/// How many users of a load are searched for a branch or an address.
pub const STEERED_USERS: usize = 24;
/// The fewest checks against one bound that are worth merging, and the most checks in one stretch.
pub const FEWEST_MERGED_CHECKS: usize = 3;
pub const STRETCH_CHECKS: usize = 64;
/// The instructions that a stretch must save if its two versions join again, and if the slow one is sure to fail.
pub const JOINED_STRETCH_PROFIT: f64 = 8.0;
pub const STRETCH_PROFIT: f64 = 3.0;
/// The fewest stores in a block for which moving them is considered.
pub const FEWEST_SUNK_STORES: usize = 4;
/// LLVM unrolls a loop of up to this many iterations, and does not test it for overlap.
pub const UNROLLED_TRIPS: u64 = 8;

// Nests

/// The most instructions that a nest may have to be jammed, and that all those of one function may have.
pub const JAMMED_SIZE: usize = 160;
pub const JAMMED_SIZE_PER_FUNCTION: usize = 480;
/// The most stores that a loop may have to be distributed.
pub const DISTRIBUTED_STORES: usize = 6;
/// The parts of a distributed loop take turns after this many iterations, so that their data stays in the first cache.
pub const DISTRIBUTED_TILE: i64 = 512;

// Threads

/// The most instructions that the threaded loops of one function may have.
pub const THREADED_SIZE_PER_FUNCTION: usize = 3000;
/// The most pieces that one run of a loop is cut into. Each has a place on the stack for each result.
pub const THREADED_PIECES: u64 = 256;
/// The most bytes of local variables that a thread is given for a loop, or for one of its callees.
pub const PRIVATE_BYTES: u64 = 64 << 10;
/// In instructions: a call that touches no memory, and one iteration of a loop in a callee.
pub const CALL_SIZE: u64 = 40;
pub const CALLEE_LOOP_SIZE: u64 = 10;

// The report

/// How many operations deep an expression is spelled out.
pub const NAME_DEPTH: u32 = 7;
/// A longer expression helps no reader.
pub const NAME_LENGTH: usize = 60;
/// How many values are looked through for the cause of a warning.
pub const CAUSE_VALUES: usize = 64;
/// How many conversions and offsets may stand between a value and a test of it.
pub const TESTED_DEPTH: u32 = 3;
/// The most pieces of an initialiser that are kept.
pub const INITIALISER_PIECES: usize = 1 << 14;
/// How deep the constant expressions in one are followed.
pub const INITIALISER_DEPTH: usize = 7;
/// How many pointers are looked at to find that a string is one of some literals.
pub const LITERAL_CHOICES: u64 = 256;
/// How many `getelementptr`s are looked through for what encloses an array.
pub const ARRAY_NESTING: usize = 16;
/// The most dimensions of a matrix that are followed.
pub const MATRIX_DIMENSIONS: usize = 8;
/// How deep the sizes and the wrappers of allocations are looked into.
pub const ALLOCATION_DEPTH: u32 = 6;
/// The most inputs of a merge that are looked at.
pub const ALLOCATION_PHI_INPUTS: u32 = 8;
/// How deep merges of pointers are looked into.
pub const POINTER_FLOW_DEPTH: u32 = 6;
/// How many calls in the loops of one function are given their sections.
pub const SECTIONED_CALLS: usize = 64;
/// Pairs are quadratic in accesses, so a loop with more than this has no verdict.
pub const REPORTED_LOOP_ACCESSES: usize = 256;
/// Each scalar that a loop carries costs a walk over the loop, so among more than this no reduction is sought.
pub const REPORTED_LOOP_SCALARS: usize = 256;
/// How many accesses are asked whether they let a loop run as far as its conflict.
pub const LIMITING_ACCESSES: usize = 8;
/// How deep two expressions of a reduction are compared.
pub const COMPARED_EXPRESSION_DEPTH: u32 = 8;
/// How deep the expression of a bound or a step may be.
pub const PRAGMA_BOUND_DEPTH: u32 = 6;
/// How many instructions of callees are read for one call. Recursion uses them up.
pub const THREAD_NEUTRALITY_STEPS: usize = 400;
/// The steps of the points-to analysis that finds the memory which a module controls. Past them it controls none.
pub const POINTS_TO_STEPS: usize = 8_000_000;
/// The most uses of a global whose integers get ranges in the pass, and the instructions in all of the functions that
/// store to the globals which one function loads from.
pub const SEALED_USES: usize = 128;
pub const SEALED_INSTRUCTIONS: usize = 1024;
