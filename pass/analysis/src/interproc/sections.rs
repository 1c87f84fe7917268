//! Array sections: the bytes that a call may read and write, in terms of its arguments.
//!
//! Most accesses lie a bounded distance from an *anchor*, a pointer that is computed from the parameters alone. Those of
//! one anchor become one section, whose distances are an interval congruence (Masdupuy's thesis, chapters IV and VII):
//!
//! ```text
//! p = a + i * w; p[0] = p[8] = p[16] = p[24] = 0;       writes anchor + d, d in [0, 96] and in [0, 0]<32>
//! ```
//!
//! The others move in loops whose lengths or strides are parameters. That is a trapezoid in parametric form (definition
//! 77), but with symbolic axes, which no numeric domain holds. So that section keeps the loops themselves, with nothing
//! in them but the addresses and the tests.
//!
//! In the caller, each section is a side path that may be taken after the call. The prover then sees plain accesses.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use octalias_domains::{Interval, Lattice, Scalar};
use rustc_hash::FxHashMap;

use super::copy::Copier;
use crate::config::Config;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::program::Body;
use crate::ir::{Access, AccessData, Block, BlockData, Flags, Function, Op, Terminator, Value, Word};
use crate::query::Analysis;
use crate::tuning::{SECTION_REACH, SECTION_VALUES, SECTIONS_PER_CALL};

/// Those of one routine, with all that it calls.
pub struct Sections(Vec<Section>);

struct Section {
    /// A run of it ends at any block that has no successor.
    body: Body,
    /// For each of its accesses, the index of the parameter that leads there.
    roots: Vec<usize>,
}

/// What [`Sections::place`] has added to a caller, beside new values.
pub struct Placed {
    /// The block that now has the terminator.
    pub after: Block,
    /// Each with the index of the argument that leads there.
    pub accesses: Vec<(Access, usize)>,
}

impl Sections {
    /// Of the `accesses` of a function, each with the index of the parameter that leads there. `None` if they are too many.
    pub fn new(
        ir: &Function,
        parameters: &[Option<Value>],
        accesses: &[(Access, usize)],
        config: Config,
    ) -> Option<Self> {
        let analysis = Analysis::new(ir, config);
        let mut is_given: SecondaryMap<Value, bool> = SecondaryMap::new();
        for value in ir.schedule(analysis.cfg()) {
            is_given[value] = match &ir.values[value].op {
                Op::Opaque(_) => parameters.contains(&Some(value)),
                Op::Phi(_) => false,
                op => op.operands().iter().all(|&operand| is_given[operand]),
            };
        }
        let (mut anchored, mut moving) = (BTreeMap::<_, (Scalar, i128)>::new(), Vec::new());
        for &(access, root) in accesses.iter().filter(|it| analysis.cfg().is_reachable(ir.accesses[it.0].block)) {
            let data = &ir.accesses[access];
            match anchor(&analysis, data, &is_given).zip(ir.as_constant(data.size, Unsigned).filter(|&size| size > 0)) {
                Some(((anchor, distances), size)) => {
                    let all = anchored.entry((root, anchor, data.writes)).or_insert((distances, size));
                    *all = (all.0.join(&distances), all.1.max(size));
                }
                None => moving.push((access, root)),
            }
        }
        if anchored.len() + moving.len() > SECTIONS_PER_CALL {
            return None;
        }

        let mut body = Body { ir: ir.clone(), parameters: parameters.to_vec(), ..Body::default() };
        let mut sections = Vec::new();
        if !moving.is_empty() {
            sections.push(Section::cut(&body, analysis.cfg().order(), &moving));
        }
        for ((root, anchor, writes), (distances, size)) in anchored {
            let (ir, width) = (&mut body.ir, ir.values[anchor].width);
            let block = ir.blocks.push(BlockData::default());
            let distance = match distances.as_point() {
                Some(bytes) => ir.constant(width, bytes),
                None => ir.define(block, width, Op::Opaque(Word::wrapping(width, distances))),
            };
            let address = ir.define(block, width, Op::Offset(Flags::NSW, anchor, distance));
            let size = ir.constant(width, size);
            let access = ir.accesses.push(AccessData { block, address, size, alignment: 1, writes, object: None });
            sections.push(Section::cut(&body, &[block], &[(access, root)]));
        }
        let values: usize = sections.iter().map(|section| section.body.ir.values.len()).sum();
        (values <= SECTION_VALUES).then_some(Self(sections))
    }

    /// Adds them to a caller, behind the block that makes the call.
    pub fn place(&self, caller: &mut Function, block: Block, arguments: &[Option<Value>]) -> Placed {
        let mut into = Body { ir: std::mem::take(caller), ..Body::default() };
        let after = into.ir.new_block();
        into.ir.blocks[after].terminator = std::mem::take(&mut into.ir.blocks[block].terminator);
        into.ir.move_edges(|from| (from == block).then_some(after));
        let (mut ways, mut accesses) = (vec![after], Vec::new());
        for Section { body, roots } in &self.0 {
            let is_alike = |pair: &(Value, Value)| body.ir.values[pair.0].width == into.ir.values[pair.1].width;
            let bound = body.parameters.iter().zip(arguments).filter_map(|(&own, &given)| own.zip(given));
            let (bound, mut globals) = (bound.filter(is_alike).collect(), FxHashMap::default());
            let region: Vec<Block> = body.ir.blocks.keys().collect();
            let mut copier = Copier::with_values(body, &region, &mut into, &mut globals, bound);
            accesses.extend(body.ir.accesses.keys().map(|access| copier.access(access)).zip(roots.iter().copied()));
            let copies: Vec<Block> = region.iter().filter_map(|&block| copier.block(block)).collect();
            ways.push(copier.start);
            copier.finish();
            for copy in copies {
                let terminator = &mut into.ir.blocks[copy].terminator;
                if terminator.successors().is_empty() {
                    *terminator = Terminator::to(after);
                }
            }
        }
        into.ir.blocks[block].terminator = Terminator::Goto(ways.into());
        *caller = into.ir;
        Placed { after, accesses }
    }
}

impl Section {
    /// Some blocks of a body, with only the values that their branches and these accesses need.
    fn cut(from: &Body, region: &[Block], accesses: &[(Access, usize)]) -> Self {
        let (mut body, mut globals) = (Body::default(), FxHashMap::default());
        body.ir.new_block();
        let mut copier = Copier::new(from, region, &mut body, &mut globals);
        accesses.iter().for_each(|&(access, _)| _ = copier.access(access));
        let start = copier.start;
        body.parameters = copier.finish();
        body.ir.blocks[Function::ENTRY].terminator = Terminator::to(start);
        body.events.clear();
        Self { body, roots: accesses.iter().map(|it| it.1).collect() }
    }
}

/// The nearest pointer ahead of an access that is given by the parameters, and the distances from it, if they are short.
fn anchor(analysis: &Analysis, access: &AccessData, is_given: &SecondaryMap<Value, bool>) -> Option<(Value, Scalar)> {
    let function = analysis.function();
    let (mut pointer, mut distances) = (access.address, Scalar::point(0));
    loop {
        match function.values[pointer].op {
            Op::Offset(flags, base, bytes)
                if flags.signed && (!is_given[pointer] || matches!(function.values[bytes].op, Op::Const(_))) =>
            {
                (pointer, distances) = (base, distances + analysis.range(bytes, access.block).scalar(Signed));
            }
            _ => return is_given[pointer].then_some((pointer, distances)).filter(|_| !distances.is_bottom()),
        }
        distances.interval().leq(&Interval::new(-SECTION_REACH, SECTION_REACH)).then_some(())?;
    }
}
