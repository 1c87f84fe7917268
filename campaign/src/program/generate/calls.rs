//! The rules for calls. The arguments are drawn first, and then a helper that takes them.

use super::indices::Use;
use super::{Generator, Slot};
use crate::program::number::{Operator, Type};
use crate::program::syntax::*;

/// How many helpers may be open at once.
const CALL_DEPTH: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Helper {
    Any,
    /// It is inlined, advances a cursor, and uses one `restrict` pointer or another by a flag that varies. LLVM keeps
    /// the promise as alias scopes, which are true of one iteration and false of the loop.
    Divided,
}

/// A pointer argument, and how the helper takes it.
struct Argument {
    place: Place,
    sharing: Sharing,
}

impl Generator {
    pub(super) fn call(&mut self, kind: Helper) -> Option<Vec<Stmt>> {
        if self.helpers == CALL_DEPTH {
            return None;
        }
        let is_divided = kind == Helper::Divided;
        // A cursor goes in as the first argument and comes back as the result.
        let cursor = match (is_divided || self.chance(50)).then(|| self.cursor()) {
            Some(Slot::Variable(cursor)) => Some(cursor),
            _ => None,
        };
        let mut scalars = Vec::from_iter(cursor.map(|cursor| self.variable(cursor)));
        for _ in 0..self.random.usize(0..=2) {
            scalars.push(self.scalar_argument());
        }
        // A helper is most likely to branch on its last number.
        scalars.push(if is_divided || self.chance(20) { self.varying_flag() } else { self.scalar_argument() });
        if self.sometimes("split_at_mut", 40)
            && let Some(block) = self.call_on_halves(kind, cursor, &scalars)
        {
            return Some(block);
        }
        let arguments = self.pointer_arguments(kind)?;
        let call = self.call_new_helper(kind, cursor, scalars, arguments);
        self.scope.known.calls.push(call.clone());
        Some(vec![call])
    }

    /// An earlier call with one number changed.
    pub(super) fn call_again(&mut self) -> Option<Vec<Stmt>> {
        let mut call = self.recall(|known| &known.calls)?;
        if let Stmt::Call { scalars, .. } = &mut call {
            let changed = self.random.usize(..scalars.len());
            scalars[changed] = self.scalar_argument();
        }
        Some(vec![call])
    }

    /// A number that is zero in some iterations.
    fn varying_flag(&mut self) -> Expr {
        let source = self.scalar_argument();
        let varying = if matches!(source, Expr::Load(_)) { source } else { self.counter() };
        varying.wrapping(Operator::And, self.small())
    }

    fn scalar_argument(&mut self) -> Expr {
        let (pointer, counter) = (self.pointer(Use::Read), self.counter());
        match (self.random.u32(..10), pointer) {
            (0..3, Some(pointer)) => self.at(pointer, counter).load().to(self.index),
            (3..5, _) => counter,
            (5, _) => self.index(),
            _ => self.size(),
        }
    }

    /// In C any of them may overlap. In Rust only those that the borrow checker lets.
    fn pointer_arguments(&mut self, kind: Helper) -> Option<Vec<Argument>> {
        if kind == Helper::Divided && self.is_c() {
            return self.pointers_that_may_be_equal();
        }
        let is_restricted = self.chance(50);
        let count = if kind == Helper::Divided { 2 } else { self.one_of(&[1, 2, 2, 3]) };
        let mut arguments: Vec<Argument> = Vec::new();
        for _ in 0..count {
            // Mostly a pointer not yet passed, so that only the input decides whether two arguments overlap.
            let is_new = |pointer: &&Ptr| arguments.iter().all(|argument| argument.place.pointer != **pointer);
            let new = self.random.choice(Vec::from_iter(self.scope.known.pointers.iter().filter(is_new).copied()));
            let pointer = match new {
                _ if arguments.is_empty() => self.pointer(Use::Write)?,
                Some(new) if self.chance(80) => new,
                _ => self.pointer(Use::Read)?,
            };
            let sharing = match self.declaration(pointer).sharing {
                sharing if !self.is_c() || (sharing == Sharing::ReadOnly && is_restricted) => sharing,
                _ if is_restricted => Sharing::Unique,
                _ => Sharing::Aliased,
            };
            let is_borrowed = sharing == Sharing::Unique && arguments.iter().any(|it| it.place.pointer == pointer);
            if self.is_c() || !is_borrowed {
                let offset = self.argument_offset();
                arguments.push(Argument { place: self.at(pointer, offset), sharing });
            }
        }
        Some(arguments)
    }

    /// Two pointers that the caller cannot tell apart, to be passed as `restrict`.
    fn pointers_that_may_be_equal(&mut self) -> Option<Vec<Argument>> {
        let mut pointers = self.scope.known.pointers.clone();
        pointers.retain(|&pointer| {
            matches!(self.declaration(pointer), Pointer { sharing: Sharing::Aliased, origin: Origin::Parameter, .. })
        });
        self.random.shuffle(&mut pointers);
        let argument = |&pointer| Argument { place: self.at(pointer, self.number(0)), sharing: Sharing::Unique };
        Some(pointers.get(..2)?.iter().map(argument).collect())
    }

    /// In Rust it reads no slice, since an earlier argument may have borrowed that.
    fn argument_offset(&mut self) -> Expr {
        let offset = match self.random.u32(..15) {
            0..7 | 11.. => self.number(0),
            7 => self.small(),
            8 => self.counter(),
            9 => self.plain_size(),
            _ => self.index(),
        };
        if self.is_c() || matches!(offset, Expr::Const(..) | Expr::Var(..)) { offset } else { self.number(0) }
    }

    /// Cuts a slice in two, and passes both halves.
    fn call_on_halves(&mut self, kind: Helper, cursor: Option<Var>, scalars: &[Expr]) -> Option<Vec<Stmt>> {
        self.only_in(Language::Rust)?;
        let whole = self.pointer(Use::Write).filter(|&whole| self.declaration(whole).sharing == Sharing::Unique)?;
        // The numbers are computed before the slice is borrowed.
        let names: Vec<Var> = scalars.iter().map(|_| self.new_variable(self.index)).collect();
        let mut block: Vec<Stmt> =
            names.iter().zip(scalars).map(|(&name, it)| Stmt::Assign(name, it.clone())).collect();
        let cut = if self.chance(60) { self.variable(*names.last()?) } else { self.scalar_argument() };
        let at = self.at(whole, cut);
        let halves = [(); 2].map(|()| self.hidden_pointer(at.element, Sharing::Unique, Origin::Half));
        let mut sharings = [Sharing::Unique, self.one_of(&[Sharing::Unique, Sharing::ReadOnly])];
        self.random.shuffle(&mut sharings);
        let argument = |(half, sharing)| Argument { place: self.at(half, self.number(0)), sharing };
        let arguments = halves.into_iter().zip(sharings).map(argument).collect();
        let scalars = names.iter().map(|&name| self.variable(name)).collect();
        let body = vec![self.call_new_helper(kind, cursor, scalars, arguments)];
        block.push(Stmt::Split { at, halves, body });
        Some(block)
    }

    fn call_new_helper(
        &mut self,
        kind: Helper,
        cursor: Option<Var>,
        scalars: Vec<Expr>,
        arguments: Vec<Argument>,
    ) -> Stmt {
        use Linkage::*;
        let caller = std::mem::take(&mut self.scope);
        let linkages: &[_] = match kind {
            Helper::Any => &[Inlined, Inlined, Library, Library, Internal, Opaque],
            Helper::Divided => &[Inlined, Inlined, Library],
        };
        self.scope.function.linkage = self.one_of(linkages);
        let mut result = None;
        for position in 0..scalars.len() {
            let parameter = self.parameter(self.index);
            if position == 0 && cursor.is_some() {
                self.scope.known.cursors.push(Slot::Variable(parameter));
                result = Some(self.variable(parameter));
            } else {
                self.scope.known.sizes.push(self.variable(parameter));
            }
        }
        for Argument { place, sharing } in &arguments {
            self.add_pointer(place.element, *sharing, Origin::Parameter);
        }
        self.helpers += 1;
        self.statements_left += 2;
        let arms = if kind == Helper::Divided { self.separate_arms() } else { None };
        let body = arms.unwrap_or_else(|| self.function_body());
        self.finish_function(body, result);
        self.helpers -= 1;
        let helper = std::mem::replace(&mut self.scope, caller);
        self.program.functions.push(helper.function);

        let result = cursor.or_else(|| (!helper.totals.is_empty()).then(|| self.total(Type::Usize)));
        let pointers = arguments.into_iter().map(|argument| argument.place).collect();
        Stmt::Call { result, callee: self.program.functions.len() - 1, scalars, pointers }
    }
}
