//! The limits on the files that the command reads, which docs/limits.md states. Those on IR are the plugin's.

/// The bytes of a source file, and of a `.ll` or `.bc` file.
pub const SOURCE_BYTES: u64 = 256 << 20;
pub const IR_BYTES: u64 = 2 << 30;
/// The bytes of a compilation database, and of a baseline.
pub const DATABASE_BYTES: u64 = 2 << 30;
pub const BASELINE_BYTES: u64 = 256 << 20;
/// How many response files one command may read, and their bytes in all. They may name one another, and so themselves.
pub const RESPONSE_FILES: usize = 256;
pub const RESPONSE_BYTES: u64 = 64 << 20;
/// The stack that clang and opt are given. Both recurse through what they read, before the plugin can refuse it.
pub const TOOL_STACK_BYTES: u64 = 256 << 20;
