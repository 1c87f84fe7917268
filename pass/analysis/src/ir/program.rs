//! A module: functions in the small IR, with what that IR leaves out. That is who calls whom, where pointers come
//! from, and what happens to memory, in order.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use super::{Block, Function, Value};

/// A function that the module defines.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Routine(u32);
entity_impl!(Routine, "routine");

/// A global variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global(u32);
entity_impl!(Global, "global");

/// Memory that the module controls: cells of one width, each write to which is an event that names the region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Region(u32);
entity_impl!(Region);

/// The client's handle on a value, an access or a call. It survives every copy and rewrite.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(u32);
entity_impl!(Label, "label");

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub routines: PrimaryMap<Routine, Body>,
    pub globals: PrimaryMap<Global, GlobalData>,
    pub regions: PrimaryMap<Region, RegionData>,
}

#[derive(Clone, Debug)]
pub struct RegionData {
    pub width: u8,
    pub holds_pointers: bool,
    /// Set if the region is one field of all the structs of a type. Any other is such as the entries of some arrays.
    pub field: Option<Field>,
    /// The bits that cells may start with, beside zero. The fields of one type list its structs in one order.
    pub initial: Vec<u64>,
    /// What it takes to believe that no other write gets there.
    pub premises: Premises,
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// A number for the type of the struct.
    pub record: usize,
    pub offset: u64,
}

/// A set of the client's assumptions, a bit for each. They are handed on to the verdicts that may rest on them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Premises(pub u8);

impl Premises {
    pub const NONE: Self = Self(0);
}

impl std::ops::BitOr for Premises {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Premises {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

#[derive(Clone, Debug, Default)]
pub struct GlobalData {
    /// In bytes, unless the type is incomplete or the linker may choose another definition.
    pub size: Option<u64>,
    /// The size of an element, if it is an array.
    pub element: Option<u64>,
    /// It is a pointer that is null, or else the start of an object of this size.
    pub pointee: Option<u64>,
    /// Nothing but the routines of this program names it.
    pub internal: bool,
    pub constant: bool,
    pub initial: Option<Image>,
}

/// The bytes that a global starts with: pieces that do not overlap, by offset, with zeros between them.
pub type Image = BTreeMap<u64, Piece>;

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub size: u64,
    pub holds: Constant,
}

#[derive(Clone, Copy, Debug)]
pub enum Constant {
    Bits(u64),
    Address(Global),
    Other,
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub ir: Function,
    /// Every call of it is an [`Event::Call`] of this program.
    pub closed: bool,
    /// No call gives it poison for a number or a pointer.
    pub has_defined_parameters: bool,
    /// It has a loop that the language allows not to end, such as `while (1)`.
    pub may_spin: bool,
    /// Opaque values of the entry block. `None` is a parameter that does not simply hold its argument.
    pub parameters: Vec<Option<Value>>,
    /// A pointer that has no origin, and is no offset or merge of others, points into an object that is not known.
    pub origins: BTreeMap<Value, Origin>,
    pub events: SecondaryMap<Block, Vec<Event>>,
    pub labels: SecondaryMap<Value, Option<Label>>,
    /// What it takes to believe what is known of a value that comes from memory.
    pub premises: SecondaryMap<Value, Premises>,
}

/// What a pointer is the start of. Sizes are in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Global(Global),
    /// A local variable or an allocation. Nothing else points into a `fresh` one when it comes into being.
    Object {
        size: Value,
        element: Option<u64>,
        fresh: bool,
    },
    /// A pointer from memory, with at least so many bytes behind it.
    AtLeast {
        size: Value,
    },
    /// What a variable holds before it is written. Like null, it points to nothing.
    Undefined,
    /// A struct. Unless the pointer is a reference, it is another pointer plus zero.
    Record {
        size: u64,
        /// How many of its bytes a pointer from elsewhere is assumed to point to.
        assumed: u64,
    },
    /// An array inside an object. The pointer is another pointer plus zero.
    Array {
        size: u64,
        element: u64,
        kind: ArrayKind,
    },
    /// A row of a variable-length matrix. The pointer is another pointer plus zero.
    Row {
        size: Value,
        element: u64,
        kind: RowKind,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RowKind {
    /// `m[i]` or `m + i`, which look alike. The next row that is taken from the pointer replaces this one.
    Provisional,
    /// It may be hand-written arithmetic, or be left on purpose.
    Loose,
    /// It is certainly a row, and under a subscript.
    Firm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayKind {
    /// A member of a struct, and not a flexible one.
    Member,
    /// The last member of a struct, which goes on to the end of whatever that is in.
    Flexible,
    /// A row of an array, under a subscript.
    Row,
    /// One that programs leave on purpose, such as the first row of a matrix that is walked from end to end.
    Loose {
        /// The size of the matrix or struct that starts with it. An access of just that size is meant for the whole.
        whole: Option<u64>,
    },
}

#[derive(Clone, Debug)]
pub enum Event {
    /// An access that wants a verdict. It has no effect of its own.
    Check {
        label: Label,
        address: Value,
        size: Value,
        kind: CheckKind,
    },
    /// The opaque value `result` is what memory holds.
    Load {
        address: Value,
        result: Value,
        probe: Option<Probe>,
        region: Option<Region>,
    },
    /// The opaque value `result` is the length of a string. The check of the read has the opaque size `reach`: how many
    /// bytes are read at most that were not known to be a string.
    Measure {
        address: Value,
        result: Value,
        reach: Value,
        scan: Scan,
    },
    Store {
        address: Value,
        value: Value,
        label: Option<Label>,
        region: Option<Region>,
    },
    /// The fill that follows may clear cells of these regions, or copy to them from others of the same. It does so to
    /// all the fields of a struct or to none.
    Overwrite {
        address: Value,
        size: Value,
        regions: Vec<Region>,
    },
    /// Any other write. Without a size it may change any byte of the object.
    Fill {
        address: Value,
        size: Option<Value>,
        content: Content,
    },
    /// The pointer goes where it cannot be followed.
    Leak(Value),
    /// Where memory is described, a block has one call at most, and after it nothing but loads.
    Call(Call),
    /// Any other instruction that touches memory, with its operands that are pointers. The host summarises it.
    Instruction {
        label: Label,
        arguments: Vec<Option<Value>>,
    },
    /// Code outside the module runs, or another thread's work becomes visible. It may write whatever has leaked, and
    /// call any routine that is not closed.
    Foreign,
    /// Nothing at all is known of memory any more.
    Forget,
    Return(Option<Value>),
}

/// The host's handle on a load, for questions to its alias analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Probe {
    /// Loads that the host cannot tell apart, and that promise the same range, may share one.
    pub label: Label,
    /// The program does not load here. The event only names what later loads with this label find.
    pub is_ghost: bool,
}

/// Something that has a summary of its effects.
#[derive(Clone, Copy)]
pub enum Callee {
    Routine(Routine),
    Instruction(Label),
}

/// What a check asks about its address and size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckKind {
    /// All the bytes are accessed.
    Access,
    /// A string is read: its first byte, and no more than `size` that were not known to be a string.
    Scan,
    /// The size is only a limit. An opaque one says nothing at all.
    AtMost,
    /// Whether the innermost loop is too short to make this access in the iteration with this number, counted from
    /// zero. `Safe` means that it does not get there, or that the access would then be out of bounds.
    EndsBefore(u32),
}

/// How far a string is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// To its end, which from then on is taken to be inside its array.
    Whole,
    /// Perhaps not to its end, as by `strchr`, so nothing follows from the read.
    Partial,
}

#[derive(Clone, Copy, Debug)]
pub enum Content {
    Unknown,
    /// The variable has just come into being.
    Undefined,
    Zero,
    /// The bytes at this address.
    Copy(Value),
    /// A string of this length.
    String(Value),
    /// Bytes with a zero after so many of them. The least signed number says that there may be none.
    Terminated(Value),
    /// Bytes of which none is zero.
    NonZero,
}

/// A direct call of a routine that the linker cannot replace with a different one.
#[derive(Clone, Debug)]
pub struct Call {
    /// `None` in a copy of the body that made the call.
    pub label: Option<Label>,
    pub callee: Routine,
    pub arguments: Vec<Option<Value>>,
    pub result: Option<Value>,
    /// A copy of the callee follows, so that the event itself does nothing.
    pub inlined: bool,
}

impl Event {
    /// What the event runs, unless a copy of that follows, and with which arguments.
    pub(crate) fn call(&self) -> Option<(Callee, &[Option<Value>])> {
        match self {
            Self::Call(call) if !call.inlined => Some((Callee::Routine(call.callee), &call.arguments)),
            Self::Instruction { label, arguments } => Some((Callee::Instruction(*label), arguments)),
            _ => None,
        }
    }

    pub(crate) fn map_values(&mut self, mut map: impl FnMut(Value) -> Value) {
        let mut visit = |value: &mut Value| *value = map(*value);
        match self {
            Self::Check { address, size: other, .. }
            | Self::Overwrite { address, size: other, .. }
            | Self::Load { address, result: other, .. }
            | Self::Store { address, value: other, .. } => [address, other].into_iter().for_each(visit),
            Self::Measure { address, result, reach, .. } => [address, result, reach].into_iter().for_each(visit),
            Self::Fill { address, size, content } => {
                if let Content::Copy(source) | Content::String(source) | Content::Terminated(source) = content {
                    visit(source);
                }
                size.iter_mut().chain([address]).for_each(visit);
            }
            Self::Leak(value) | Self::Return(Some(value)) => visit(value),
            Self::Call(call) => call.arguments.iter_mut().chain([&mut call.result]).flatten().for_each(visit),
            Self::Instruction { arguments, .. } => arguments.iter_mut().flatten().for_each(visit),
            Self::Foreign | Self::Forget | Self::Return(None) => {}
        }
    }
}

impl Body {
    pub(crate) fn all_events(&self) -> impl Iterator<Item = (Block, &Event)> {
        self.ir.blocks.keys().flat_map(|block| self.events[block].iter().map(move |event| (block, event)))
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = (Block, &Call)> {
        self.all_events().filter_map(|(block, event)| match event {
            Event::Call(call) => Some((block, call)),
            _ => None,
        })
    }

    /// The address of a global, which is added if the body lacks it.
    pub(crate) fn address_of(&mut self, global: Global, width: u8) -> Value {
        let known = self.origins.iter().find(|origin| *origin.1 == Origin::Global(global)).map(|origin| *origin.0);
        known.unwrap_or_else(|| {
            let address = self.ir.opaque(Function::ENTRY, width);
            self.origins.insert(address, Origin::Global(global));
            address
        })
    }

    /// Whether a pointer is the start of an object that comes into being in this body.
    pub(crate) fn is_fresh(&self, pointer: Value) -> bool {
        matches!(self.origins.get(&pointer), Some(Origin::Object { fresh: true, .. }))
    }

    pub(crate) fn global(&self, pointer: Value) -> Option<Global> {
        match self.origins.get(&pointer) {
            Some(&Origin::Global(global)) => Some(global),
            _ => None,
        }
    }
}
