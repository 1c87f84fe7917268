//! Finds a zero byte that a string cannot run past.
//!
//! The byte need not be in the string's array, or even after its start: that is left to the check of the read.

use octalias_domains::Scalar;

use super::globals::ModuleMemory;
use super::history::{Cell, Definition, History};
use super::image::initial_values;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Content, Event};
use crate::ir::{BinaryOp, Block, Flags, Op, Value};
use crate::tuning::TERMINATOR_SEARCH;

/// How many bytes there are from the start of the string that an event measures, up to and with a zero.
pub(super) fn bytes_to_terminator(
    body: &mut Body,
    cfg: &Cfg,
    memory: &ModuleMemory,
    history: &History,
    block: Block,
    index: usize,
) -> Option<Value> {
    let Event::Measure { address: start, .. } = body.events[block][index] else { return None };
    let (string, _) = history.read_by(body, &body.events[block][index])?;
    // Whether a pointer is into a global that is never written, and has a zero so many bytes on.
    let has_zero = |pointer: Value, bytes: i128| {
        let place = history.places.of(pointer);
        let data = memory.unwritten(body.global(place.base)?)?;
        let byte = initial_values(data, Scalar::point(place.displacement + bytes), 8)?;
        (byte.range(Unsigned).as_point() == Some(0)).then_some(())
    };
    let constant = body.global(string.place.base).and_then(|global| memory.unwritten(global)?.size);
    let last = constant.map(|size| i128::from(size) - 1 - string.place.displacement);
    if let Some(last) = last.filter(|&last| last >= 0 && has_zero(start, last).is_some()) {
        return Some(body.ir.constant(body.ir.values[start].width, last + 1));
    }

    let only_predecessor = |&block: &Block| <[Block; 1]>::try_from(cfg.predecessors(block)).ok().map(|[only]| only);
    let earlier = std::iter::successors(only_predecessor(&block), only_predecessor).take(TERMINATOR_SEARCH);
    let stretches = [(block, index)].into_iter().chain(earlier.map(|block| (block, body.events[block].len())));
    let events = stretches.flat_map(|(block, count)| (0..count).rev().map(move |index| (block, index)));
    let events: Vec<(Block, usize)> = events.take(TERMINATOR_SEARCH).collect();
    let leaves_alone = |cell: &Cell, later: &[(Block, usize)]| {
        later.iter().all(|&(block, index)| match body.events[block][index] {
            Event::Load { .. } | Event::Measure { .. } => true,
            _ => matches!(history.effect(body, cell, block, index), None | Some(Definition::Constant(0))),
        })
    };
    let terminator = |(count, &(block, index)): (usize, &(Block, usize))| {
        let (address, last, is_exact) = match body.events[block][index] {
            Event::Store { address, value, .. } => {
                (address, body.ir.as_constant(value, Signed).filter(|&x| x == 0)?, true)
            }
            Event::Fill { address, size, content } => {
                let last = body.ir.as_constant(size?, Unsigned).filter(|&size| size > 0)? - 1;
                match content {
                    Content::Zero => (address, last, true),
                    Content::Copy(source) => (address, has_zero(source, last).map(|()| last)?, true),
                    Content::Terminated => (address, last, false),
                    Content::Unknown | Content::Undefined | Content::String(_) => return None,
                }
            }
            _ => return None,
        };
        let place = history.places.of(address);
        let starts_alike = (place.base, place.displacement) == (string.place.base, string.place.displacement);
        let cell =
            if is_exact { Cell { place: place.moved(last), width: 8, is_string: false, probe: None } } else { string };
        (place.root == string.place.root && (is_exact || starts_alike) && leaves_alone(&cell, &events[..count]))
            .then_some((address, last))
    };
    let (address, last) = events.iter().enumerate().find_map(terminator)?;

    let (width, ir) = (body.ir.values[start].width, &mut body.ir);
    let [last, most, one] = [last, Signed.range(width).hi()?, 1].map(|number| ir.constant(width, number));
    let mut binary = |op, a, b| ir.define(block, width, Op::Binary(op, Flags::NONE, a, b));
    let distance = binary(BinaryOp::Sub, address, start);
    let distance = binary(BinaryOp::Add, distance, last);
    // A zero before the start is as good as none.
    let distance = binary(BinaryOp::UMin, distance, most);
    Some(binary(BinaryOp::Add, distance, one))
}
