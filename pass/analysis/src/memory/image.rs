//! What a load finds in memory that still holds its initial bytes.

use octalias_domains::{Interval, Lattice, Scalar};

use crate::ir::Word;
use crate::ir::program::{Constant, Global, GlobalData, Piece};
use crate::tuning::IMAGE_ENTRIES;

/// The integers of `width` bits that start at any of `offsets` and lie inside the global, unless one is not known.
pub(super) fn initial_values(global: &GlobalData, offsets: Scalar, width: u8) -> Option<Word> {
    let (image, size) = (global.initial.as_ref()?, u64::from(width.div_ceil(8)));
    let mut offsets = offsets.meet(&Interval::new(0, global.size?.checked_sub(size)?.into()).into());
    if image.is_empty() {
        return Some(Word::constant(width, 0));
    }
    let mut values = Word::bottom(width);
    for _ in 0..IMAGE_ENTRIES {
        let Some(offset) = offsets.interval().lo() else { return Some(values).filter(|values| !values.is_bottom()) };
        let start = u64::try_from(offset).ok()?;
        let bits = match image.range(..start + size).next_back() {
            Some((&at, &Piece { size: own, holds: Constant::Bits(bits) })) if (at, own) == (start, size) => bits,
            Some((&at, piece)) if at + piece.size > start => return None,
            _ => 0,
        };
        values = values.join(&Word::constant(width, bits));
        offsets = offsets.meet(&Interval::at_least(offset + 1).into());
    }
    None
}

/// The global whose address a load of `width` bits finds, if it has just one offset.
pub(super) fn initial_address(global: &GlobalData, offsets: Scalar, width: u8) -> Option<Global> {
    match *global.initial.as_ref()?.get(&offsets.as_point()?.try_into().ok()?)? {
        Piece { size, holds: Constant::Address(target) } if size * 8 == width.into() => Some(target),
        _ => None,
    }
}
