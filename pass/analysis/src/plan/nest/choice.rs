//! Picks a schedule by what slows the inner loops down. Nothing here bears on soundness but the lists of accesses,
//! which come from the tester.

use super::dependences::{Stride, Tester};
use super::{Inner, Jam, Level, Strip, Target};
use crate::ir::Access;
use crate::plan::Fixed;
use crate::tuning::{GATHERED_LANES, JAMMED_CHAIN_SIZE, JAMMED_CHAINS, JAMMED_PASSES, JAMMED_ROWS, VECTORS_IN_STRIP};

/// How an access of an innermost loop moves.
#[derive(Clone, Copy)]
struct Stream {
    access: Access,
    writes: bool,
    size: Option<u64>,
    /// From one iteration of the outer loop to the next, and within its own loop.
    across: Stride,
    along: Stride,
}

struct Profile<'a> {
    inner: &'a Inner,
    streams: Vec<Stream>,
}

impl Profile<'_> {
    /// The streams that stay in the loop once its cells are in registers.
    fn moving(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.along != Stride::Zero)
    }

    /// A load and a store of one place are a chain too, as in `c[i][j] += ...`.
    fn chains(&self) -> usize {
        let sums = self.streams.iter().filter(|stream| !stream.writes && stream.along == Stride::Zero);
        let is_stored =
            |load: &&Stream| self.inner.cells.iter().any(|cell| cell.len() > 1 && cell.contains(&load.access));
        self.inner.chains + sums.filter(is_stored).count()
    }

    fn vectorises(&self) -> bool {
        self.chains() == 0 && self.moving().all(|stream| stream.along == Stride::Next)
    }
}

fn profiles<'a>(tester: &mut Tester, level: &'a Level) -> Vec<Profile<'a>> {
    let mut profile = |inner: &'a Inner| {
        let accesses: Vec<Access> =
            level.accesses.iter().copied().filter(|&access| tester.is_in(access, inner.header)).collect();
        let stream = |access| Stream {
            access,
            writes: tester.writes(access),
            size: tester.size(access),
            across: tester.stride_across(access, level),
            along: tester.stride_along(access),
        };
        Profile { inner, streams: accesses.into_iter().map(stream).collect() }
    };
    level.inner.iter().map(&mut profile).collect()
}

/// The jams of the levels, and their rank.
pub(super) fn choose(tester: &mut Tester, levels: &[&Level], target: Target) -> Option<(Vec<Jam>, u32)> {
    let (level, inner) = (levels[0], profiles(tester, levels[0]));
    let streams = || inner.iter().flat_map(Profile::moving);
    let count = |across| streams().filter(|stream| stream.across == across).count();
    let chains = inner.iter().map(Profile::chains).max()?;
    let repeated = streams().filter(|stream| stream.writes && stream.across == Stride::Zero);
    let repeated: Vec<Access> = repeated.map(|stream| stream.access).collect();
    let lanes = (target.vector_bytes / level.widest.max(1)) as u32;

    let mut jam = |level: &Level, strips: Vec<Strip>, repeated| {
        let mut is_next = |access: &Access| strips[0].lanes > 1 && tester.is_consecutive(*access, level);
        let (mut consecutive, others): (Vec<_>, Vec<_>) = level.accesses.iter().partition(|access| is_next(access));
        consecutive.retain(|&access| others.iter().all(|&other| !tester.share_address(access, other)));
        Some(Jam { header: level.header, count: tester.count(level.header)?, strips, consecutive, repeated })
    };
    let scalar = |copies| vec![Strip { lanes: 1, copies }];
    let suits_vectors =
        !level.is_scalar && lanes > 1 && repeated.is_empty() && count(Stride::Next) > 2 * count(Stride::Other);
    // An inner loop that only sums has to add up its lanes at the end of each run, and may well be short. But targets
    // have instructions of their own for sums of narrow numbers.
    let only_sums = count(Stride::Other) == 0
        && streams().all(|stream| !stream.writes)
        && streams().any(|stream| stream.size == Some(level.widest));
    if suits_vectors && (only_sums || !inner.iter().all(Profile::vectorises)) {
        let in_vectors = |copies: u64| {
            let strips = [copies.clamp(1, if chains == 0 { 2 * VECTORS_IN_STRIP } else { VECTORS_IN_STRIP }) as u32, 1]
                .map(|copies| Strip { lanes, copies });
            strips[usize::from(strips[0] == strips[1])..].to_vec()
        };
        // Half of the registers are for what is carried round.
        let chains = chains.max(only_sums.into());
        let mut room = target.vector_registers / 2 / chains.max(1) as u64;
        if count(Stride::Other) > 0 {
            room = room.min(u64::from(GATHERED_LANES / lanes));
        }
        let Some(rows) = levels.get(1) else { return Some((vec![jam(level, in_vectors(room), Vec::new())?], 3)) };
        let columns = jam(level, in_vectors(room / u64::from(JAMMED_ROWS)), Vec::new())?;
        let jams = vec![columns, jam(rows, scalar(JAMMED_ROWS), Vec::new())?];
        // Rows pay if they share the vectors that they load.
        let is_shared = |stream: &Stream| {
            stream.across == Stride::Next && !stream.writes && tester.stride_across(stream.access, rows) == Stride::Zero
        };
        let all_shared =
            streams().filter(|stream| stream.across != Stride::Zero).copied().collect::<Vec<_>>().iter().all(is_shared);
        return (chains == 1 && all_shared).then_some((jams, 4));
    }
    if levels.len() > 1 {
        return None;
    }

    let waits = |profile: &&Profile| profile.chains() > 0 && profile.inner.size <= JAMMED_CHAIN_SIZE;
    if let Some(serial) = inner.iter().find(waits) {
        // Each copy has its own pointer for each stream that differs.
        let own = serial.moving().filter(|stream| stream.across != Stride::Zero).count().max(serial.chains());
        let copies = if own > 1 || inner.len() > 1 { JAMMED_CHAINS / 2 } else { JAMMED_CHAINS };
        return Some((vec![jam(level, scalar(copies), repeated)?], 2));
    }
    let saves_passes = !repeated.is_empty()
        && inner.len() == 1
        && streams().all(|stream| !stream.writes || stream.across == Stride::Zero);
    saves_passes.then(|| Some((vec![jam(level, scalar(JAMMED_PASSES), repeated)?], 1)))?
}

/// How many columns of two levels make a tile, so that the vectors which the rows share stay in the cache.
pub(super) fn tile(tester: &mut Tester, levels: &[&Level], columns: &Jam, target: Target) -> Option<Fixed> {
    let ([level, _], 1..) = (levels, target.cache_bytes) else { return None };
    let strip = columns.strips[0].iterations();
    let strips = tester.units_in(target.cache_bytes, u64::from(strip) * level.widest, level.inner.first()?.header)?;
    let tile = strips.scale(strip.into())?;
    Some(tile)
        .filter(|tile| tile.minus(&columns.count).and_then(|spare| spare.as_constant()).is_none_or(|spare| spare < 0))
}
