// Every question to LLVM's alias analysis.
//
// LLVM answers for two accesses that both run, in one iteration, and may rest on promises that hold only there. Each
// function here keeps from it the promises that do not hold for the span of its own question.
#include "shim.h"

#include "llvm/ADT/SCCIterator.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/Loads.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScopedNoAliasAA.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

struct Reference {
  Instruction *instruction;
  bool writes;
  Value *pointer;
};

struct Origin {
  const Value *object, *base;
  bool isSole;
};

// The domains of alias scopes that hold throughout a span of code.
//
// A scope holds from one execution of its declaration to the next, so not across a span that repeats it. A scope with
// no declaration, as loop versioning leaves, has no known extent.
class Domains {
  SmallPtrSet<const MDNode *, 8> lasting;

  static const MDNode *domainOf(const Metadata *scope) { return AliasScopeNode(cast<MDNode>(scope)).getDomain(); }

  MDNode *filter(MDNode *scopes) const {
    if (!scopes)
      return nullptr;
    SmallVector<Metadata *> kept;
    copy_if(scopes->operands(), std::back_inserter(kept),
            [&](const Metadata *scope) { return lasting.contains(domainOf(scope)); });
    return kept.size() == scopes->getNumOperands() ? scopes : MDNode::get(scopes->getContext(), kept);
  }

public:
  Domains(Function &function, function_ref<bool(BasicBlock *)> repeats) {
    SmallPtrSet<const MDNode *, 8> repeated;
    StringRef name = Intrinsic::getBaseName(Intrinsic::experimental_noalias_scope_decl);
    if (!function.getParent()->getFunction(name))
      return;
    for (BasicBlock &block : function)
      for (Instruction &instruction : block)
        if (auto *declaration = dyn_cast<NoAliasScopeDeclInst>(&instruction))
          (repeats(&block) ? repeated : lasting).insert(domainOf(declaration->getScopeList()->getOperand(0)));
    lasting.remove_if([&](const MDNode *domain) { return repeated.contains(domain); });
  }

  MemoryLocation narrow(MemoryLocation at) const {
    at.AATags.Scope = filter(at.AATags.Scope);
    at.AATags.NoAlias = filter(at.AATags.NoAlias);
    return at;
  }
};

struct Aliases {
  BatchAAResults withinIteration, acrossIterations;
  Domains domains;
  bool isBlind;
  // Many writes are compared with one load in a row.
  LoadInst *load = nullptr;
  MemoryLocation read = {};
  const Value *base = nullptr;
  DenseMap<const Value *, const Value *> objects = DenseMap<const Value *, const Value *>();

  // The object behind a pointer if it is a distinct one, such as a local variable; otherwise null.
  const Value *identify(const Value *pointer) {
    auto [known, isNew] = objects.try_emplace(pointer);
    if (const Value *object = isNew ? getUnderlyingObject(pointer) : nullptr; object && isIdentifiedObject(object))
      known->second = object;
    return known->second;
  }
};

// The bytes that an instruction reads or writes; for a copy, its source or its destination.
static std::optional<MemoryLocation> location(Reference reference) {
  if (reference.pointer)
    return MemoryLocation::getBeforeOrAfter(reference.pointer);
  if (auto *copy = dyn_cast<AnyMemTransferInst>(reference.instruction); copy && !reference.writes)
    return MemoryLocation::getForSource(copy);
  if (auto *fill = dyn_cast<AnyMemIntrinsic>(reference.instruction))
    return MemoryLocation::getForDest(fill);
  return MemoryLocation::getOrNone(reference.instruction);
}

static const Value *withoutConstantOffsets(const Value *pointer, const DataLayout &layout) {
  APInt offset(layout.getIndexTypeSizeInBits(pointer->getType()), 0);
  return pointer->stripAndAccumulateConstantOffsets(layout, offset, true);
}

// Whether an assumption of separate storage names an object that may be another in each iteration. LLVM would apply it
// to them all.
static bool assumesOfOneIteration(Host *host, Function &function, function_ref<bool(BasicBlock *)> repeats) {
  auto varies = [&](Value *pointer) {
    auto *object = dyn_cast<Instruction>(getUnderlyingObject(pointer));
    return object && repeats(object->getParent());
  };
  for (Value *known : host->getResult<AssumptionAnalysis>(function).assumptions())
    if (auto *assumption = cast_or_null<AssumeInst>(known))
      for (unsigned index = 0; index < assumption->getNumOperandBundles(); ++index)
        if (OperandBundleUse bundle = assumption->getOperandBundleAt(index);
            bundle.getTagName() == "separate_storage" && any_of(bundle.Inputs, varies))
          return true;
  return false;
}

extern "C" {

Origin octalias_origin(const Reference *reference) {
  const Value *pointer = location(*reference)->Ptr;
  SmallVector<const Value *, 4> objects;
  getUnderlyingObjects(pointer, objects);
  const Value *base = withoutConstantOffsets(pointer, reference->instruction->getDataLayout());
  return {objects.empty() ? pointer : objects.front(), base, objects.size() == 1};
}

bool octalias_may_alias(Host *host, const Reference *a, const Reference *b) {
  auto first = location(*a), second = location(*b);
  return !first || !second || !host->getResult<AAManager>(*a->instruction->getFunction()).isNoAlias(*first, *second);
}

void octalias_may_overlap(Host *host, const Reference *references, size_t count, bool *matrix) {
  BatchAAResults aliases(host->getResult<AAManager>(*references->instruction->getFunction()));
  auto locations = map_to_vector(ArrayRef(references, count), [](Reference reference) { return *location(reference); });
  for (size_t b = 0; b < count; ++b)
    for (size_t a = 0; a < b; ++a)
      if (references[a].writes || references[b].writes)
        matrix[b * count + a] = !aliases.isNoAlias(locations[a], locations[b]);
}

void octalias_may_meet(Host *host, Loop *loop, const Reference *references, size_t count, bool tagsOfAll,
                       bool *matrix) {
  Function &function = *loop->getHeader()->getParent();
  DominatorTree &dominators = host->getResult<DominatorTreeAnalysis>(function);
  auto repeats = [&](BasicBlock *block) { return loop->contains(block); };
  std::optional<Domains> domains;
  SmallVector<MemoryLocation> locations;
  SmallVector<const Value *> objects;
  SmallVector<bool> vouches;
  for (const Reference &reference : ArrayRef(references, count)) {
    MemoryLocation &at = locations.emplace_back(*location(reference));
    if (at.AATags.Scope || at.AATags.NoAlias) {
      if (!domains)
        domains.emplace(function, repeats);
      at = domains->narrow(at);
    }
    if (!loop->isLoopInvariant(at.Ptr))
      at.Size = LocationSize::beforeOrAfterPointer();
    bool isFixedLoad = !reference.writes && !reference.pointer && loop->isLoopInvariant(at.Ptr);
    vouches.push_back(tagsOfAll ||
                      (isFixedLoad && dominators.dominates(reference.instruction->getParent(), loop->getLoopLatch())));
    objects.push_back(octalias_origin(&reference).object);
  }

  BatchAAResults aliases(host->getResult<AAManager>(function));
  aliases.enableCrossIterationMode();
  bool isBlind = assumesOfOneIteration(host, function, repeats);
  auto areApart = [&](size_t a, size_t b) {
    MemoryLocation first = locations[a];
    // Two types in one object are a sign that its memory is reused, which type tags cannot express.
    if (objects[a] == objects[b] || !(vouches[a] || vouches[b]))
      first.AATags.TBAA = nullptr;
    return a != b && !isBlind && aliases.isNoAlias(first, locations[b]);
  };
  for (size_t a = 0; a < count; ++a) {
    if (!references[a].writes && !isModSet(aliases.getModRefInfoMask(locations[a])))
      continue;
    for (size_t b = 0; b < count; ++b)
      if (references[b].writes && (b >= a || !references[a].writes))
        matrix[a * count + b] = !areApart(a, b);
  }
}

Aliases *octalias_new_aliases(Host *host, Function *function) {
  SmallPtrSet<BasicBlock *, 32> cyclic;
  for (auto component = scc_begin(function); !component.isAtEnd(); ++component)
    if (component.hasCycle())
      cyclic.insert_range(*component);
  auto repeats = [&](BasicBlock *block) { return cyclic.contains(block); };
  AAResults &results = host->getResult<AAManager>(*function);
  auto *aliases = new Aliases{BatchAAResults(results), BatchAAResults(results), Domains(*function, repeats),
                              assumesOfOneIteration(host, *function, repeats)};
  aliases->acrossIterations.enableCrossIterationMode();
  return aliases;
}

void octalias_drop_aliases(Aliases *aliases) { delete aliases; }

bool octalias_may_change(Aliases *aliases, Instruction *write, LoadInst *load, BasicBlock *fixedIn) {
  if (!write->mayWriteToMemory())
    return false;
  if (aliases->isBlind)
    return true;
  // This is the first thing that LLVM would try, and is the answer to most questions.
  if (auto *store = dyn_cast<StoreInst>(write); store && store->isSimple())
    if (const Value *written = aliases->identify(store->getPointerOperand()))
      if (const Value *read = aliases->identify(load->getPointerOperand()); read && read != written)
        return false;
  if (std::exchange(aliases->load, load) != load) {
    aliases->read = aliases->domains.narrow(MemoryLocation::get(load));
    aliases->base = withoutConstantOffsets(load->getPointerOperand(), load->getDataLayout());
  }
  // A pointer that is computed again later, in a loop, may come with facts about one iteration: `assume(i != j)`.
  auto *base = dyn_cast<Instruction>(aliases->base);
  BatchAAResults &results = base && base->getParent() != fixedIn ? aliases->acrossIterations : aliases->withinIteration;
  return isModSet(results.getModRefInfo(write, aliases->read));
}

bool octalias_is_safe_to_load(Host *host, LoadInst *load, Instruction *at) {
  Function &function = *at->getFunction();
  return !mustSuppressSpeculation(*load) &&
         isSafeToLoadUnconditionally(load->getPointerOperand(), load->getType(), load->getAlign(), at->getDataLayout(), at,
                                     nullptr, &host->getResult<DominatorTreeAnalysis>(function));
}

bool octalias_same_location(LoadInst *a, LoadInst *b) { return MemoryLocation::get(a) == MemoryLocation::get(b); }
}
