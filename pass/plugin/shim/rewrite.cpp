// What rewriting a loop needs: LLVM's alias analysis, surgery on blocks, and metadata.
#include "shim.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Analysis/VectorUtils.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

struct Reference {
  Instruction *instruction;
  bool writes;
};

struct Origin {
  const Value *object, *base;
  bool isSole;
};

// The bytes that an instruction reads or writes; for a copy, its source or its destination.
static std::optional<MemoryLocation> location(Reference reference) {
  if (auto *copy = dyn_cast<AnyMemTransferInst>(reference.instruction); copy && !reference.writes)
    return MemoryLocation::getForSource(copy);
  if (auto *fill = dyn_cast<AnyMemIntrinsic>(reference.instruction))
    return MemoryLocation::getForDest(fill);
  return MemoryLocation::getOrNone(reference.instruction);
}

extern "C" {

bool octalias_may_alias(Host *host, const Reference *a, const Reference *b) {
  auto first = location(*a), second = location(*b);
  return !first || !second || !host->getResult<AAManager>(*a->instruction->getFunction()).isNoAlias(*first, *second);
}

void octalias_may_meet(Host *host, Loop *loop, const Reference *references, size_t count, bool *matrix) {
  SmallPtrSet<const Metadata *, 8> declared;
  for (BasicBlock *block : loop->blocks())
    for (Instruction &instruction : *block)
      if (auto *declaration = dyn_cast<NoAliasScopeDeclInst>(&instruction))
        declared.insert(declaration->getScopeList()->getOperand(0));
  auto perIteration = [&](const MDOperand &scope) { return declared.contains(scope); };

  SmallVector<MemoryLocation> locations;
  for (Reference reference : ArrayRef(references, count)) {
    MemoryLocation &at = locations.emplace_back(*location(reference));
    if (!loop->isLoopInvariant(at.Ptr))
      at.Size = LocationSize::beforeOrAfterPointer();
    if (at.AATags.Scope && any_of(at.AATags.Scope->operands(), perIteration))
      at.AATags.Scope = nullptr;
  }

  BatchAAResults aliases(host->getResult<AAManager>(*loop->getHeader()->getParent()));
  aliases.enableCrossIterationMode();
  for (size_t a = 0; a < count; ++a) {
    if (!references[a].writes && !isModSet(aliases.getModRefInfoMask(locations[a])))
      continue;
    for (size_t b = 0; b < count; ++b)
      if (references[b].writes && (b >= a || !references[a].writes))
        matrix[a * count + b] = a == b || !aliases.isNoAlias(locations[a], locations[b]);
  }
}

Origin octalias_origin(const Reference *reference) {
  const Value *pointer = location(*reference)->Ptr;
  SmallVector<const Value *, 4> objects;
  getUnderlyingObjects(pointer, objects);
  const DataLayout &layout = reference->instruction->getDataLayout();
  APInt offset(layout.getIndexTypeSizeInBits(pointer->getType()), 0);
  const Value *base = pointer->stripAndAccumulateConstantOffsets(layout, offset, true);
  return {objects.empty() ? pointer : objects.front(), base, objects.size() == 1};
}

bool octalias_may_copy(Loop *loop) {
  auto isBound = [](Instruction &instruction) {
    auto *call = dyn_cast<CallBase>(&instruction);
    return instruction.getType()->isTokenTy() || (call && call->isConvergent());
  };
  return loop->isSafeToClone() && !(hasVectorizeTransformation(loop) & TM_Disable) &&
         none_of(loop->blocks(), [&](BasicBlock *block) { return block->hasAddressTaken() || any_of(*block, isBound); });
}

bool octalias_has_property(Loop *loop, Text name) { return findOptionMDForLoop(loop, name); }

bool octalias_is_marked_parallel(Loop *loop) { return loop->isAnnotatedParallel(); }

BasicBlock *octalias_make_preheader(Host *host, Loop *loop) {
  Function &function = *loop->getHeader()->getParent();
  if (BasicBlock *preheader = loop->getLoopPreheader())
    return preheader;
  return InsertPreheaderForLoop(loop, &host->getResult<DominatorTreeAnalysis>(function),
                                &host->getResult<LoopAnalysis>(function), nullptr, false);
}

void octalias_close_loop(Host *host, Loop *loop) {
  Function &function = *loop->getHeader()->getParent();
  formLCSSA(*loop, host->getResult<DominatorTreeAnalysis>(function), &host->getResult<LoopAnalysis>(function), nullptr);
}

void octalias_copy_blocks(BasicBlock **blocks, size_t count) {
  ValueToValueMapTy copies;
  for (BasicBlock *&block : MutableArrayRef(blocks, count)) {
    BasicBlock *copy = CloneBasicBlock(block, copies, ".piece", block->getParent());
    copies[block] = copy;
    block = copy;
  }
  remapInstructionsInBlocks(ArrayRef(blocks, count), copies);
  // A scope that the loop declares speaks of one iteration, so it must not relate one copy's accesses to another's.
  SmallVector<MDNode *> scopes;
  identifyNoAliasScopesToClone(ArrayRef(blocks, count), scopes);
  cloneAndAdaptNoAliasScopes(scopes, ArrayRef(blocks, count), blocks[0]->getContext(), "piece");
}

BasicBlock *octalias_split_edge(BasicBlock *from, BasicBlock *to) { return SplitBlockPredecessors(to, from, ".leave"); }

Instruction *octalias_run_if(Value *bit, Instruction *before) {
  return SplitBlockAndInsertIfThen(bit, before->getIterator(), false);
}

void octalias_redirect_incoming(PHINode *phi, BasicBlock *old, BasicBlock *from, Value *value) {
  phi->setIncomingValueForBlock(old, value);
  phi->replaceIncomingBlockWith(old, from);
}

void octalias_replace_load(Instruction *load, Value *value, bool byLoad) {
  if (byLoad)
    combineMetadataForCSE(cast<Instruction>(value), load, false);
  load->replaceAllUsesWith(value);
}

void octalias_add_property(Instruction *backEdge, MDNode *property, Text replaced) {
  SmallVector<StringRef, 1> prefixes;
  if (replaced.size)
    prefixes.push_back(replaced);
  MDNode *old = backEdge->getMetadata(LLVMContext::MD_loop);
  backEdge->setMetadata(LLVMContext::MD_loop,
                        makePostTransformationMetadata(backEdge->getContext(), old, prefixes, property));
}

MDNode *octalias_new_access_group(LLVMContext *context) { return MDNode::getDistinct(*context, {}); }

void octalias_join_access_group(Instruction *access, MDNode *group) {
  access->setMetadata(LLVMContext::MD_access_group,
                      uniteAccessGroups(access->getMetadata(LLVMContext::MD_access_group), group));
}

void octalias_declare_scopes(Function *function, MDNode **scopes, size_t count) {
  MDBuilder nodes(function->getContext());
  MDNode *domain = nodes.createAnonymousAliasScopeDomain("octalias");
  IRBuilder<> builder(&function->getEntryBlock(), function->getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  for (MDNode *&scope : MutableArrayRef(scopes, count)) {
    scope = nodes.createAnonymousAliasScope(domain);
    builder.CreateNoAliasScopeDeclaration(MDNode::get(function->getContext(), scope));
  }
}

void octalias_extend_list(Instruction *access, Text kind, MDNode *more) {
  access->setMetadata(kind, MDNode::concatenate(access->getMetadata(kind), more));
}
}
