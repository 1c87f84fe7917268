//! The calls that do nothing with memory but to hand it out or take it back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::findings::describe::library;
use crate::llvm::{Function, Opcode, Type, Value};
use crate::tuning::ALLOCATION_DEPTH;

/// `free`, and how the C++ ABI starts the names of `operator delete`.
const RELEASES: [&str; 3] = ["free", "_Zdl", "_Zda"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Its result is a new object or, if it `resizes`, holds what an argument did.
    Allocates {
        is_zeroed: bool,
        resizes: bool,
    },
    Releases,
}

/// Where a pointer to a function is kept.
#[derive(PartialEq, Eq, Hash)]
enum Hook {
    Field(Type, u64),
    Variable(Value),
}

pub(super) struct Allocators {
    wrappers: FxHashMap<Function, Role>,
    /// The role of all the functions that the module itself puts in a place.
    hooks: FxHashMap<Hook, Option<Role>>,
    /// The calls through a hook that has turned out to hold other functions too.
    refuted: FxHashSet<Value>,
}

impl Allocators {
    pub fn new(functions: &[Function], refuted: &FxHashSet<Value>) -> Self {
        let mut all = Self { wrappers: FxHashMap::default(), hooks: FxHashMap::default(), refuted: refuted.clone() };
        for _ in 0..ALLOCATION_DEPTH {
            let known = all.wrappers.len();
            for &function in functions.iter().filter(|function| !function.as_value().linkage().replaceable) {
                if let Some(role) = all.allocating(function).or_else(|| all.releasing(function)) {
                    all.wrappers.insert(function, role);
                }
            }
            all.hooks.clear();
            functions[0].module().functions().for_each(|function| all.note_hooks(function));
            if all.wrappers.len() == known {
                break;
            }
        }
        all
    }

    /// The role of a function that a hook holds.
    pub fn role_in_hook(&self, function: Function) -> Option<Role> {
        self.wrappers.get(&function).copied().or_else(|| match function.name().as_str() {
            _ if function.has_body() => None,
            name @ ("malloc" | "calloc" | "realloc") => {
                Some(Role::Allocates { is_zeroed: name == "calloc", resizes: name == "realloc" })
            }
            name => (name == "free").then_some(Role::Releases),
        })
    }

    fn note_hooks(&mut self, function: Function) {
        let role = self.role_in_hook(function);
        for user in function.as_value().users() {
            let address = if user.has_opcode(Opcode::LLVMStore) { user.operand(1) } else { user };
            if let Some(hook) = hook_at(address) {
                let known = self.hooks.entry(hook).or_insert(role);
                *known = known.filter(|_| *known == role);
            }
        }
    }

    /// A call through a hook is taken to have the role of the functions that the module puts there.
    pub fn role(&self, call: Value) -> Option<Role> {
        let Some(callee) = call.callee() else {
            let target = call.operands().last().filter(|it| call.is_call() && it.has_opcode(Opcode::LLVMLoad))?;
            return self.hooks.get(&hook_at(target.operand(0))?)?.filter(|_| !self.refuted.contains(&call));
        };
        if callee.has_body() {
            return self.wrappers.get(&callee).copied();
        }
        let name = callee.name();
        let is_release = RELEASES.iter().any(|&it| name == it || (it.starts_with('_') && name.starts_with(it)));
        // A function that only has the attributes may be a constructor.
        let is_standard =
            ["malloc", "calloc", "realloc", "reallocarray", "aligned_alloc", "memalign"].contains(&&*name);
        let is_new = name.starts_with("_Znw") || name.starts_with("_Zna");
        let allocation = call.allocation().filter(|_| is_standard || is_new);
        let allocates =
            allocation.map(|it| Role::Allocates { is_zeroed: it.zeroed, resizes: name.starts_with("realloc") });
        allocates.or(is_release.then_some(Role::Releases))
    }

    /// The role of a function that returns only allocations, and at most tests or clears them.
    fn allocating(&self, function: Function) -> Option<Role> {
        let ends = function.blocks().map(|block| block.terminator()).filter(|end| end.has_opcode(Opcode::LLVMRet));
        let mut open: Vec<Value> = ends.map(|end| end.operands().next()).collect::<Option<_>>()?;
        let (mut seen, mut role) = (Vec::new(), None);
        while let Some(pointer) = open.pop() {
            if pointer.is_zero() || seen.contains(&pointer) {
                continue;
            }
            seen.push(pointer);
            if pointer.has_opcode(Opcode::LLVMPHI) && pointer.ty().is_pointer() {
                open.extend(pointer.operands());
                continue;
            }
            let Role::Allocates { is_zeroed, resizes } = self.role(pointer)? else { return None };
            let (was_zeroed, resized) = role.unwrap_or((true, false));
            role = Some((was_zeroed && (is_zeroed || pointer.users().any(is_clearing)), resized || resizes));
            // What is resized must come from the caller, for whom it lives on in the result.
            let is_given = |it: Value| !it.ty().is_pointer() || it.is_parameter() || it.is_zero();
            if resizes && !pointer.arguments().all(is_given) {
                return None;
            }
        }
        let is_idle = |user: Value| {
            matches!(user.opcode(), Some(Opcode::LLVMRet | Opcode::LLVMICmp))
                || seen.contains(&user)
                || is_clearing(user)
        };
        let (is_zeroed, resizes) = role.filter(|_| seen.iter().flat_map(|pointer| pointer.users()).all(is_idle))?;
        Some(Role::Allocates { is_zeroed, resizes })
    }

    /// The role of a function that does nothing with its pointers but to test and release them.
    fn releasing(&self, function: Function) -> Option<Role> {
        let users = || function.parameters().filter(|it| it.ty().is_pointer()).flat_map(Value::users);
        let releases = |user: Value| self.role(user) == Some(Role::Releases);
        let is_idle = users().all(|user| releases(user) || user.has_opcode(Opcode::LLVMICmp));
        (is_idle && users().any(releases)).then_some(Role::Releases)
    }
}

fn hook_at(address: Value) -> Option<Hook> {
    match address.gep_type() {
        Some(ty) if address.operand_count() == 3 => Some(Hook::Field(ty, address.operand(2).as_bits()?)),
        _ => address.is_global_variable().then_some(Hook::Variable(address)),
    }
}

pub(super) fn is_clearing(call: Value) -> bool {
    call.is_call() && library::name(call).is_some_and(|name| name == "memset") && call.operand(1).is_zero()
}
