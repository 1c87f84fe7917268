// Every question to LLVM's alias analysis.
//
// LLVM answers for two accesses that both run, in one iteration, and may rest on promises that hold only there. Each
// function here keeps from it the promises that do not hold for the span of its own question.
#include "shim.h"

#include "llvm/ADT/SCCIterator.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/MemorySSA.h"
#include "llvm/Analysis/ScopedNoAliasAA.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

struct Reference {
  Instruction *instruction;
  bool writes;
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

struct Memory {
  MemorySSA &states;
  AAResults &aliases;
  Domains domains;
};

// The bytes that an instruction reads or writes; for a copy, its source or its destination.
static std::optional<MemoryLocation> location(Reference reference) {
  if (auto *copy = dyn_cast<AnyMemTransferInst>(reference.instruction); copy && !reference.writes)
    return MemoryLocation::getForSource(copy);
  if (auto *fill = dyn_cast<AnyMemIntrinsic>(reference.instruction))
    return MemoryLocation::getForDest(fill);
  return MemoryLocation::getOrNone(reference.instruction);
}

// Such an assumption may speak of other objects in each iteration.
static bool assumesSeparateStorage(Loop *loop) {
  return any_of(loop->blocks(), [](BasicBlock *block) {
    return any_of(*block, [](Instruction &instruction) {
      auto *assumption = dyn_cast<AssumeInst>(&instruction);
      return assumption && assumption->countOperandBundlesOfType("separate_storage") > 0;
    });
  });
}

extern "C" {

Origin octalias_origin(const Reference *reference) {
  const Value *pointer = location(*reference)->Ptr;
  SmallVector<const Value *, 4> objects;
  getUnderlyingObjects(pointer, objects);
  const DataLayout &layout = reference->instruction->getDataLayout();
  APInt offset(layout.getIndexTypeSizeInBits(pointer->getType()), 0);
  const Value *base = pointer->stripAndAccumulateConstantOffsets(layout, offset, true);
  return {objects.empty() ? pointer : objects.front(), base, objects.size() == 1};
}

bool octalias_may_alias(Host *host, const Reference *a, const Reference *b) {
  auto first = location(*a), second = location(*b);
  return !first || !second || !host->getResult<AAManager>(*a->instruction->getFunction()).isNoAlias(*first, *second);
}

void octalias_may_meet(Host *host, Loop *loop, const Reference *references, size_t count, bool tagsOfGuarded,
                       bool *matrix) {
  Function &function = *loop->getHeader()->getParent();
  DominatorTree &dominators = host->getResult<DominatorTreeAnalysis>(function);
  std::optional<Domains> domains;
  SmallVector<MemoryLocation> locations;
  SmallVector<const Value *> objects;
  for (const Reference &reference : ArrayRef(references, count)) {
    MemoryLocation &at = locations.emplace_back(*location(reference));
    if (at.AATags.Scope || at.AATags.NoAlias) {
      if (!domains)
        domains.emplace(function, [&](BasicBlock *block) { return loop->contains(block); });
      at = domains->narrow(at);
    }
    if (!loop->isLoopInvariant(at.Ptr))
      at.Size = LocationSize::beforeOrAfterPointer();
    if (!tagsOfGuarded && !dominators.dominates(reference.instruction->getParent(), loop->getLoopLatch()))
      at.AATags.TBAA = nullptr;
    objects.push_back(octalias_origin(&reference).object);
  }

  BatchAAResults aliases(host->getResult<AAManager>(function));
  aliases.enableCrossIterationMode();
  bool isBlind = assumesSeparateStorage(loop);
  auto areApart = [&](size_t a, size_t b) {
    MemoryLocation first = locations[a];
    // Two types in one object are a sign that its memory is reused, which type tags cannot express.
    if (objects[a] == objects[b])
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

Memory *octalias_new_memory(Host *host, Function *function) {
  // In a cached MemorySSA, a load may already point past stores, on the word of scopes that do not last.
  PreservedAnalyses others = PreservedAnalyses::all();
  others.abandon<MemorySSAAnalysis>();
  host->invalidate(*function, others);

  SmallPtrSet<BasicBlock *, 32> cyclic;
  for (auto component = scc_begin(function); !component.isAtEnd(); ++component)
    if (component.hasCycle())
      cyclic.insert_range(*component);
  return new Memory{host->getResult<MemorySSAAnalysis>(*function).getMSSA(), host->getResult<AAManager>(*function),
                    Domains(*function, [&](BasicBlock *block) { return cyclic.contains(block); })};
}

void octalias_drop_memory(Memory *memory) { delete memory; }

MemoryAccess *octalias_state_before(Memory *memory, Instruction *instruction) {
  MemoryUseOrDef *access = memory->states.getMemoryAccess(instruction);
  return access ? access->getDefiningAccess() : memory->states.getLiveOnEntryDef();
}

MemoryAccess *octalias_last_change(Memory *memory, MemoryAccess *state, LoadInst *load, bool acrossIterations) {
  BatchAAResults aliases(memory->aliases);
  if (acrossIterations)
    aliases.enableCrossIterationMode();
  MemoryLocation bytes = memory->domains.narrow(MemoryLocation::get(load));
  return memory->states.getWalker()->getClobberingMemoryAccess(state, bytes, aliases);
}

bool octalias_same_location(LoadInst *a, LoadInst *b) { return MemoryLocation::get(a) == MemoryLocation::get(b); }

BasicBlock *octalias_state_block(MemoryAccess *state) { return state->getBlock(); }

Instruction *octalias_state_writer(MemoryAccess *state) {
  auto *write = dyn_cast<MemoryDef>(state);
  return write ? write->getMemoryInst() : nullptr;
}

MemoryAccess *octalias_state_incoming(MemoryAccess *state, unsigned index, BasicBlock **from) {
  auto *merge = dyn_cast<MemoryPhi>(state);
  if (!merge || index >= merge->getNumIncomingValues())
    return nullptr;
  *from = merge->getIncomingBlock(index);
  return merge->getIncomingValue(index);
}
}
