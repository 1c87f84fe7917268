//! Summaries of constant tables.

use octalias_domains::{IntegerCoset, Interval, Lattice, Scalar, TableSummary};

use crate::random::Random;
use crate::suite::Subject;

#[test]
fn summaries_hold_every_entry() {
    let mut random = Random::new(6);
    for _ in 0..1000 {
        let (slope, noise, modulus) = (random.signed(9), random.pick(&[0, 1, 40]), random.between(5, 200));
        let scale = random.pick(&[1, 1, 1, 6, i128::MAX / 200]);
        let entries: Vec<_> =
            (0..random.between(0, 20)).map(|i| (slope * i + random.between(0, noise)) % modulus * scale).collect();
        let (table, indices) = (TableSummary::new(&entries), Scalar::random(&mut random, 20));
        let (chosen, relations) = (table.values_at(indices), table.index_relations());
        for (index, &entry) in (0..).zip(&entries) {
            assert!(table.values().contains(entry) && (chosen.contains(entry) || !indices.contains(index)));
            assert!(relations.iter().all(|(slope, offsets)| offsets.contains(entry - slope * index)), "{entries:?}");
        }
        assert!(table.sentinel().is_none_or(|(last, entry)| entries[last as usize..] == [entry]));
        assert_eq!(table.is_injective(), (0..entries.len()).all(|i| !entries[..i].contains(&entries[i])));
    }
}

/// Masdupuy, VII.1. The text counts indices from 1, but its relation holds only if they count from 0.
#[test]
fn key_schedule_of_masdupuy_vii_1() {
    // Each row of the table falls by 8 from its first entry.
    let entries: Vec<_> =
        [60, 59, 58, 57, 64, 63, 62].iter().flat_map(|top| (0..8).map(move |k| top - 8 * k)).collect();
    let table = TableSummary::new(&entries);
    assert_eq!(table.values().interval(), Interval::new(1, 64));
    assert!(table.is_injective());
    let published = IntegerCoset::new(-3, 5, 63);
    assert!(table.index_relations().iter().any(|(slope, offsets)| (*slope, offsets.congruence()) == (-8, published)));
}

#[test]
fn finds_near_identities_and_thick_residues() {
    let swapped: Vec<_> = (0..100).map(|i| i ^ 1).collect();
    let relations = TableSummary::new(&swapped).index_relations();
    assert!(relations.iter().any(|(slope, offsets)| (*slope, offsets.interval()) == (1, Interval::new(-1, 1))));
    assert_eq!(TableSummary::new(&[13, 0, 7, 6, 31, 18]).values().congruence(), IntegerCoset::new(0, 1, 6));
    assert_eq!([[4, 9, 0], [4, 9, 5]].map(|entries| TableSummary::new(&entries).sentinel()), [Some((2, 0)), None]);
    assert!(TableSummary::new(&[5; 9]).index_relations().is_empty());
}

#[test]
fn indices_outside_the_table_yield_nothing() {
    let table = TableSummary::new(&[3, 9, 4]);
    assert_eq!(table.values_at(Interval::at_least(2).into()), Scalar::point(4));
    assert!(table.values_at(Interval::at_least(3).into()).is_bottom());
    assert!(TableSummary::new(&[]).values_at(Scalar::TOP).is_bottom());
}
