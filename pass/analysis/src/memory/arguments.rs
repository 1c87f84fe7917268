//! What the C standard promises of the parameters of `main`: `argv` holds `argc` strings, and then a null pointer.
//!
//! Code that is given `argv` may reorder it, as `getopt` does, but is taken to keep that promise. What `main` itself
//! writes there is in sight, and ends it.

use octalias_domains::Interval;
use rustc_hash::FxHashSet;

use super::places::Places;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Origin, Scan};
use crate::ir::{BinaryOp, Cast, Flags, Function, Op, Predicate, Value, Word};

impl Body {
    /// For a body that only the start of the program calls, with a count and a pointer.
    pub fn receive_program_arguments(&mut self, count: Value, vector: Value) {
        let ir = &mut self.ir;
        let (narrow, width) = (ir.values[count].width, ir.values[vector].width);
        ir.values[count].op = Op::Opaque(Word::top(narrow).within(Signed, Interval::at_least(0).into()));
        let cast = Op::Cast(Cast::SExt, Flags::NONE, count);
        let count = if narrow < width { ir.define(Function::ENTRY, width, cast) } else { count };
        let element = ir.constant(width, (width / 8).into());
        let last = ir.define(Function::ENTRY, width, Op::Binary(BinaryOp::Mul, Flags::NSW, count, element));
        let size = ir.define(Function::ENTRY, width, Op::Binary(BinaryOp::Add, Flags::NSW, last, element));
        self.origins.insert(vector, Origin::Object { size, element: Some((width / 8).into()), fresh: false });

        if let Some(arguments) = self.unchanged_arguments(vector) {
            self.describe_arguments(vector, last, &arguments);
        }
    }

    /// The pointers that are loaded from `vector`, unless the body writes to it, or anything but zeros to them.
    fn unchanged_arguments(&self, vector: Value) -> Option<FxHashSet<Value>> {
        let places = Places::new(self, &self.ir.schedule(&Cfg::new(&self.ir)));
        let width = |value: Value| self.ir.values[value].width;
        let loaded = self.all_events().filter_map(|(_, event)| match *event {
            Event::Load { address, result, .. } if places.root(address) == vector => Some(result),
            _ => None,
        });
        let arguments: FxHashSet<Value> = loaded.filter(|&result| width(result) == width(vector)).collect();
        let is_argument = |address: Value| arguments.contains(&places.root(address));
        let breaks = |(_, event): (_, &Event)| match *event {
            Event::Store { address, value, .. } => {
                places.root(address) == vector
                    || (is_argument(address) && self.ir.as_constant(value, Unsigned) != Some(0))
            }
            Event::Fill { address, size: Some(_), .. } => places.root(address) == vector || is_argument(address),
            _ => false,
        };
        (!self.all_events().any(breaks)).then_some(arguments)
    }

    /// Makes each of the loaded pointers null if it is from `last` bytes into the vector, and a string.
    fn describe_arguments(&mut self, vector: Value, last: Value, arguments: &FxHashSet<Value>) {
        let (width, ir) = (self.ir.values[vector].width, &mut self.ir);
        let [zero, one] = [0, 1].map(|number| ir.constant(width, number));
        let lengths = Word::wrapping(width, Interval::new(0, (1 << (width - 1)) - 2).into());
        for (block, events) in self.events.iter_mut() {
            for index in (0..events.len()).rev() {
                let Event::Load { address, result: string, .. } = events[index] else { continue };
                if !arguments.contains(&string) {
                    continue;
                }
                let length = ir.define(block, width, Op::Opaque(lengths));
                events.insert(
                    index + 1,
                    Event::Measure { address: string, result: length, reach: zero, scan: Scan::Whole },
                );
                let size = ir.define(block, width, Op::Binary(BinaryOp::Add, Flags::NSW, length, one));
                self.origins.insert(string, Origin::AtLeast { size });
                let offset = ir.define(block, width, Op::Binary(BinaryOp::Sub, Flags::NONE, address, vector));
                let is_last = ir.define(block, 1, Op::Compare(Predicate::Eq, Flags::NONE, offset, last));
                ir.values[string].op = Op::Select(is_last, zero, ir.opaque(block, width));
            }
        }
    }
}
