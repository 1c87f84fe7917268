//! Confirms that a schedule lets every dependence run forwards. It shares no code with what picks the schedule.
//!
//! A strip runs block by block. In each block its copies take turns, and a copy runs each instruction in all its lanes
//! at once. Strips keep their order. So only a dependence within a strip can be reversed, and it is kept just if both
//! ends are in one execution of one block, in different copies.

use super::distribution::{Ordering, Statement};
use super::{Dependence, Jam};
use crate::ir::{Access, Function};
use crate::loops::{Bases, Pair};

/// The error is a pair that might be reversed.
pub fn runs_forwards(function: &Function, jam: &Jam, dependences: &[Dependence]) -> Result<(), Pair> {
    let has_vectors = jam.strips.iter().any(|strip| strip.lanes > 1);
    // A store may be left out only if the next copy is known to overwrite it.
    for &store in &jam.repeated {
        let itself = Pair { first: store, second: store, bases: Bases::ConstantOffset };
        if !dependences.iter().any(|it| it.is_level && (it.pair.first, it.pair.second) == (store, store)) {
            return Err(dependences.iter().find(|it| !it.is_level).map_or(itself, |it| it.pair));
        }
    }
    for &Dependence { pair, is_level } in dependences {
        let (first, second) = (&function.accesses[pair.first], &function.accesses[pair.second]);
        // Each copy hands what it would have stored to the loads of the next, which must come before its own store.
        let is_handed_on = [(pair.first, pair.second), (pair.second, pair.first)].into_iter().any(|(store, other)| {
            let is_load_ahead = !function.accesses[other].writes && other < store;
            jam.repeated.contains(&store) && (other == store || is_load_ahead)
        });
        let is_kept = is_level && first.block == second.block && first.address == second.address && is_handed_on;
        if has_vectors || !is_kept {
            return Err(pair);
        }
    }
    Ok(())
}

/// The parts run one after the other, each over many iterations and with its accesses in their old order, but for
/// the `early` loads, which come first. The error is
/// an ordering whose sink would then come before its source.
pub(super) fn parts_run_forwards(
    parts: &[Vec<Statement>],
    early: &[Access],
    orderings: &[Ordering],
) -> Result<(), Ordering> {
    if let Some(&reversed) = orderings.iter().find(|it| it.distance == 0 && early.contains(&it.sink)) {
        return Err(reversed);
    }
    let mut made = Vec::new();
    for part in parts {
        let own: Vec<_> = part.iter().flat_map(|statement| statement.loads.iter().chain([&statement.store])).collect();
        if let Some(&reversed) = orderings.iter().find(|it| own.contains(&&it.source) && made.contains(&&it.sink)) {
            return Err(reversed);
        }
        made.extend(own);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{AccessData, BlockData};
    use crate::plan::{Fixed, Strip};

    /// A load, a store and a load of one address in one block, and a load of it in another.
    fn function() -> (Function, [Access; 4]) {
        let mut function = Function::default();
        let blocks = [(); 2].map(|()| function.blocks.push(BlockData::default()));
        let (address, size) = (function.constant(64, 64), function.constant(64, 4));
        let accesses = [(0, false), (0, true), (0, false), (1, false)].map(|(block, writes): (usize, _)| {
            function.accesses.push(AccessData {
                block: blocks[block],
                address,
                size,
                alignment: 4,
                writes,
                object: None,
            })
        });
        (function, accesses)
    }

    #[test]
    fn refuses_parts_in_the_wrong_order() {
        let (_, [load, store, other_load, other_store]) = function();
        let part = |store, load| vec![Statement { store, loads: vec![load], size: 2, is_serial: false }];
        let (writer, reader) = (part(store, load), part(other_store, other_load));
        let flow = [Ordering { source: store, sink: other_load, distance: 1 }];
        assert!(parts_run_forwards(&[writer.clone(), reader.clone()], &[other_load], &flow).is_ok());
        let at_once = [Ordering { distance: 0, ..flow[0] }];
        assert!(parts_run_forwards(&[[&writer[..], &reader].concat()], &[other_load], &at_once).is_err());
        assert!(parts_run_forwards(&[reader, writer], &[], &flow).is_err());
    }

    #[test]
    fn refuses_each_way_of_breaking_a_good_schedule() {
        let (function, [before, store, after, elsewhere]) = function();
        let with = |first, is_level| Dependence { pair: Pair { first, second: store, bases: Bases::Same }, is_level };
        let strips = vec![Strip { lanes: 1, copies: 4 }];
        let good = Jam {
            header: Function::ENTRY,
            strips,
            count: Fixed::constant(8),
            consecutive: vec![],
            repeated: vec![store],
        };
        let needed = [with(before, true), with(store, true)];
        assert_eq!(runs_forwards(&function, &good, &needed), Ok(()));

        let in_vectors = Jam { strips: vec![Strip { lanes: 4, copies: 1 }], ..good.clone() };
        assert_eq!(runs_forwards(&function, &Jam { repeated: vec![], ..in_vectors.clone() }, &[]), Ok(()));
        assert!(runs_forwards(&function, &good, &[]).is_err());
        assert_eq!(runs_forwards(&function, &in_vectors, &needed), Err(needed[0].pair));
        assert_eq!(runs_forwards(&function, &Jam { repeated: vec![], ..good.clone() }, &needed), Err(needed[0].pair));
        for reversed in [with(before, false), with(after, true), with(elsewhere, true)] {
            assert_eq!(runs_forwards(&function, &good, &[needed[1], reversed]), Err(reversed.pair));
        }
    }
}
