//! The struct types of a module, and who else may know their layout.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::findings::describe::arrays::steps;
use crate::findings::interface::PrivateHeaders;
use crate::findings::names::place;
use crate::llvm::{DataLayout, Function, GepStep, SourceRecord, SourceType, Type, Value};

/// Where a struct is defined, from the most secret place to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Privacy {
    SourceFile,
    /// Of a whole program. It may be another project's, so a function outside the program may know the struct.
    PrivateHeader,
    Public,
}

/// A *record* is a type whose fields the module names. A union is none: its members are reached without a step.
pub(super) struct Records {
    pub layout: DataLayout,
    /// In the order of their first use.
    pub all: Vec<Type>,
    privacy: FxHashMap<Type, Privacy>,
    declared: FxHashMap<SourceType, Vec<Type>>,
}

impl Records {
    pub fn new(functions: &[Function], headers: &PrivateHeaders) -> Self {
        let module = functions[0].module();
        let (layout, mut all, mut seen) = (module.layout(), Vec::new(), FxHashSet::default());
        for instruction in functions.iter().flat_map(|function| function.instructions()) {
            for gep in instruction.operands().filter(|operand| operand.is_constant()).chain([instruction]) {
                let steps = steps(gep, layout).unwrap_or_default();
                let stepped = steps.windows(2).filter(|pair| matches!(pair[1].bytes, GepStep::Field(_)));
                all.extend(stepped.map(|pair| pair[0].to).filter(|&record| seen.insert(record)));
            }
        }
        let (sources, units) = module.source_records();
        let real = |file: String| Path::new(&file).canonicalize().unwrap_or_else(|_| file.into());
        let is_header =
            |file: &PathBuf| file.extension().is_some_and(|it| it.as_encoded_bytes().starts_with(b"h") || it == "H");
        let is_linked = units.len() > 1;
        let units: FxHashSet<PathBuf> =
            units.into_iter().map(|unit| real(place(Some(unit)).file)).filter(|file| !is_header(file)).collect();
        let privacy_of = |source: &SourceRecord| match place(Some(source.location.clone())).file {
            _ if source.is_in_union => Privacy::Public,
            file if units.contains(&real(file.clone())) => Privacy::SourceFile,
            file if headers.contains(&file) => Privacy::PrivateHeader,
            _ => Privacy::Public,
        };

        let mut by_size: FxHashMap<u64, Vec<&SourceRecord>> = FxHashMap::default();
        sources.iter().for_each(|source| by_size.entry(source.ty.size()).or_default().push(source));
        let (mut privacy, mut declared) = (FxHashMap::default(), FxHashMap::<SourceType, Vec<Type>>::default());
        for &record in &all {
            let name = record.struct_name().unwrap_or_default();
            let is_named =
                |source: &SourceRecord| name.contains(source.ty.name().split('<').next().unwrap_or_default());
            let alike = layout.alloc_size(record).and_then(|size| by_size.get(&size)).into_iter().flatten();
            // The linker merges types of one layout, whatever their names.
            let alike: Vec<_> =
                alike.filter(|it| it.has_layout(layout, record) && (is_linked || is_named(it))).collect();
            alike.iter().for_each(|source| declared.entry(source.ty).or_default().push(record));
            let least =
                alike.iter().map(|source| privacy_of(source)).max().filter(|_| alike.iter().any(|it| is_named(it)));
            privacy.insert(record, least.filter(|_| !name.is_empty()).unwrap_or(Privacy::Public));
        }
        Self { layout, all, privacy, declared }
    }

    pub fn privacy(&self, record: Type) -> Privacy {
        self.privacy.get(&record).copied().unwrap_or(Privacy::Public)
    }

    /// The records that a type of the source may be, or else may start with.
    pub fn declared_as(&self, ty: SourceType) -> &[Type] {
        let first = |ty: &SourceType| ty.element().or_else(|| Some(ty.member(0, 0)?.1));
        std::iter::successors(Some(ty), first).find_map(|ty| self.declared.get(&ty)).map_or(&[], |records| records)
    }

    pub fn size(&self, ty: Type) -> u64 {
        self.layout.alloc_size(ty).unwrap_or(0)
    }

    /// The record that a type is, or is an array of.
    pub fn element(&self, mut ty: Type) -> Option<Type> {
        while let Some((element, _)) = ty.as_array() {
            ty = element;
        }
        self.privacy.contains_key(&ty).then_some(ty)
    }

    /// Whether a pointer to `outer` is also one to `inner`, its first member at some depth.
    pub fn starts_with(&self, outer: Type, inner: Type) -> bool {
        std::iter::successors(Some(outer), |ty| self.element(*ty.fields()?.first()?)).any(|ty| ty == inner)
    }

    pub fn are_compatible(&self, a: Type, b: Type) -> bool {
        self.starts_with(a, b) || self.starts_with(b, a)
    }

    /// Whether a record repeats the first few fields of another, as a header that several have in common does.
    pub fn is_header_of(header: Type, record: Type) -> bool {
        header.fields().zip(record.fields()).is_some_and(|(few, all)| few.len() < all.len() && all.starts_with(&few))
    }

    /// The records that are members of one, or the elements of its members.
    pub fn members(&self, record: Type) -> impl Iterator<Item = Type> {
        record.fields().into_iter().flatten().filter_map(|field| self.element(field))
    }

    /// The records whose fields are named right through a pointer.
    pub fn used_as(&self, pointer: Value) -> impl Iterator<Item = Type> {
        let steps = pointer.users().filter(move |user| user.operand_count() > 2 && user.operand(0) == pointer);
        steps.filter_map(|gep| self.element(gep.gep_type()?))
    }
}
