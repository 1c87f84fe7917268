//! Keeps a cell of memory in a register while a loop runs.
//!
//! The cell's accesses move to a new local variable, and `mem2reg` then builds the phis.

use octalias_analysis::ir::Access;
use octalias_analysis::plan::{Cell, WriteBack};

use crate::llvm::{Builder, Host, Opcode, Value};
use crate::transform::versions::Region;

/// `instruction` gives the load or store in `region` for each access of the cell. Those are erased.
pub fn keep(host: Host, region: &Region, cell: &Cell, instruction: impl Fn(Access) -> Value) {
    let accesses: Vec<Value> = cell.accesses.iter().map(|&access| instruction(access)).collect();
    let (address, ty) = accesses[0].accessed().expect("a cell is made of loads and stores");
    // Only an access that runs vouches for its alignment, and whichever does vouches for the least.
    let least_aligned = *accesses.iter().min_by_key(|access| access.access_alignment()).expect("a cell is not empty");

    let function = region.latch.function();
    let bit = function.module().int_type(1);
    let locals = Builder::before(function.entry().instructions().next().expect("a finished block"));
    let register = locals.alloca(ty);
    let written = (cell.write_back == WriteBack::IfWritten).then(|| locals.alloca(bit));

    let ahead = Builder::before(region.preheader().terminator());
    if cell.is_read {
        let first = ahead.load(ty, address);
        first.align_like(least_aligned);
        ahead.store(first, register);
    }
    if let Some(written) = written {
        ahead.store(bit.constant(0), written);
    }

    if cell.write_back != WriteBack::Never {
        let mut exits = region.exits();
        while let Some((from, to)) = exits.pop() {
            exits.retain(|&exit| exit != (from, to));
            let mut at = host.split_edge(from, to).terminator();
            if let Some(written) = written {
                at = host.run_if(Builder::before(at).load(bit, written), at);
            }
            let leaving = Builder::before(at);
            leaving.store(leaving.load(ty, register), address).align_like(least_aligned);
        }
    }

    for access in accesses {
        let builder = Builder::before(access);
        if access.has_opcode(Opcode::LLVMLoad) {
            access.replace_uses_with(builder.load(ty, register));
        } else {
            builder.store(access.operand(0), register);
            if let Some(written) = written {
                builder.store(bit.constant(1), written);
            }
        }
        access.erase();
    }
}
