//! Puts the warnings that have one cause in a group, and ranks the groups.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::rule::Rule;
use crate::{Access, AccessKind, Beyond, CauseKind, InputKind, Location, Report};

/// How soon a warning should be read, the soonest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    UncheckedInput,
    CheckedInput,
    /// The known bound is one element too wide.
    OffByOne,
    UncheckedBuffer,
    UncheckedArgument,
    CheckedBuffer,
    CheckedArgument,
    Other,
}

impl Urgency {
    pub fn of(access: &Access) -> Self {
        match access.input.as_ref().map(|input| (input.kind, input.checked)) {
            Some((InputKind::External, false)) => Self::UncheckedInput,
            Some((InputKind::External, true)) => Self::CheckedInput,
            _ if is_off_by_one(access) => Self::OffByOne,
            Some((InputKind::Buffer, false)) => Self::UncheckedBuffer,
            Some((InputKind::Argument, false)) => Self::UncheckedArgument,
            Some((InputKind::Buffer, true)) => Self::CheckedBuffer,
            Some((InputKind::Argument, true)) => Self::CheckedArgument,
            None => Self::Other,
        }
    }
}

fn is_off_by_one(access: &Access) -> bool {
    access.extent.as_ref().filter(|extent| extent.length.is_none()).is_some_and(|extent| match access.beyond {
        Some(Beyond::Start) => extent.min.as_deref() == Some("-1"),
        Some(Beyond::End) => extent.max.is_some() && extent.max == extent.size,
        _ => false,
    })
}

/// Orders warnings, within a group and between groups. A write does more harm than a read.
pub(crate) fn priority(access: &Access) -> (Urgency, Reverse<AccessKind>) {
    (Urgency::of(access), Reverse(access.kind))
}

/// What the warnings of one group share.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key<'r> {
    Field(&'r str),
    InFile(&'r str, CauseKind, &'r str),
    /// With no known cause, the accesses of one function to one object.
    Object(&'r str, &'r str, Option<&'r str>),
}

impl<'r> Key<'r> {
    fn of(access: &'r Access) -> Self {
        match &access.cause {
            Some(cause) if cause.kind == CauseKind::Field => Self::Field(&cause.id),
            Some(cause) => Self::InFile(&cause.location.file, cause.kind, &cause.id),
            None => Self::Object(&access.location.file, &access.function, access.object.as_deref()),
        }
    }
}

/// Gives each possible overrun that is not accepted the rank of its group. A group is as urgent as its most urgent
/// warning; among equals, the one that settles more warnings comes first.
pub fn group_warnings(report: &mut Report) {
    let mut groups = BTreeMap::<Key, Vec<usize>>::new();
    for (index, access) in report.accesses.iter().enumerate() {
        if Rule::of_access(access) == Rule::PossibleOverrun && !access.suppressed && !access.baselined {
            groups.entry(Key::of(access)).or_default().push(index);
        }
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_cached_key(|members| {
        let first: &Location = &report.accesses[members[0]].location;
        (members.iter().map(|&index| priority(&report.accesses[index])).min(), Reverse(members.len()), first)
    });
    report.accesses.iter_mut().for_each(|access| access.group = None);
    for (rank, members) in (1..).zip(groups) {
        members.into_iter().for_each(|index| report.accesses[index].group = Some(rank));
    }
}
