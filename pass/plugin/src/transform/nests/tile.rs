//! Tiles the columns of a nest: all its rows go through some of them before any goes on to the next.

use super::lockstep::Lockstep;
use super::strip::advance;
use crate::llvm::IntPredicate::LLVMIntSGT;
use crate::llvm::Opcode::LLVMSub;
use crate::llvm::{Block, Builder, Value};

/// Puts a loop over tiles of `width` columns around `rows`, and returns the number of columns in the current one. Each
/// loop comes with its preheader, and nothing after it uses its values. `columns` still ends where it did, so its strips
/// have to take all of each tile but the last.
pub fn tile(rows: (&Lockstep, Block), columns: (&Lockstep, Block), count: Value, width: Value) -> Value {
    let ((rows, ahead), (columns, ahead_of_columns)) = (rows, columns);
    let (start, end) = (ahead.terminator().start_block(), ahead.function().append_block());
    let left = Builder::at_start(start).phi(count.ty());
    let builder = Builder::before(start.terminator());
    let length = builder.select(builder.compare(LLVMIntSGT, left, width), width, left);
    let (done, later) = (builder.binary(LLVMSub, count, left), builder.binary(LLVMSub, left, length));
    left.add_incoming(ahead, count);
    left.add_incoming(end, later);

    let builder = Builder::at_end(end);
    builder.branch(builder.compare(LLVMIntSGT, later, count.ty().constant(0)), start, rows.exit);
    rows.exit.phis().for_each(|phi| phi.add_incoming(end, phi.incoming_from(rows.latch())));
    rows.latch().redirect(rows.exit, end);

    let builder = Builder::before(ahead_of_columns.terminator());
    for &(phi, step) in &columns.counters {
        let first = advance(&builder, phi.incoming_from(ahead_of_columns), step, done);
        phi.redirect_incoming(ahead_of_columns, ahead_of_columns, first);
    }
    length
}
