// Surgery on blocks, phis and loads.
#include "shim.h"

#include "llvm/Analysis/DomTreeUpdater.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/LoopUtils.h"
#include "llvm/Transforms/Utils/SSAUpdater.h"

extern "C" {

bool octalias_may_copy_block(BasicBlock *block) {
  auto isBound = [](Instruction &instruction) {
    auto *call = dyn_cast<CallBase>(&instruction);
    return instruction.getType()->isTokenTy() || (call && (call->isConvergent() || call->cannotDuplicate())) ||
           isa<IndirectBrInst, CallBrInst, AllocaInst>(instruction);
  };
  return !block->hasAddressTaken() && none_of(*block, isBound);
}

bool octalias_may_copy(Loop *loop) {
  // `vectorize(disable)` only sets the width to one.
  std::optional<ElementCount> width = getOptionalElementCountLoopAttribute(loop);
  return !(hasVectorizeTransformation(loop) & TM_Disable) && !(width && width->isScalar()) &&
         all_of(loop->blocks(), octalias_may_copy_block);
}

bool octalias_has_addressed_block(Function *function) {
  return any_of(*function, [](BasicBlock &block) { return block.hasAddressTaken(); });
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

void octalias_form_lcssa(Host *host, Loop *loop) {
  Function &function = *loop->getHeader()->getParent();
  formLCSSARecursively(*loop, host->getResult<DominatorTreeAnalysis>(function),
                       &host->getResult<LoopAnalysis>(function), nullptr);
}

void octalias_copy_blocks(BasicBlock **blocks, size_t count) {
  ValueToValueMapTy copies;
  for (BasicBlock *&block : MutableArrayRef(blocks, count)) {
    BasicBlock *copy = CloneBasicBlock(block, copies, ".piece", block->getParent());
    copies[block] = copy;
    block = copy;
  }
  remapInstructionsInBlocks(ArrayRef(blocks, count), copies);
  // Past the first block, an edge from outside can only be from unreachable code, which does not lead to the copy.
  for (BasicBlock *block : ArrayRef(blocks, count).drop_front())
    for (PHINode &phi : block->phis())
      phi.removeIncomingValueIf(
          [&](unsigned edge) { return !is_contained(ArrayRef(blocks, count), phi.getIncomingBlock(edge)); },
          /*DeletePHIIfEmpty=*/false);
  // A scope that the loop declares speaks of one iteration, so it must not relate one copy's accesses to another's.
  SmallVector<MDNode *> scopes;
  identifyNoAliasScopesToClone(ArrayRef(blocks, count), scopes);
  cloneAndAdaptNoAliasScopes(scopes, ArrayRef(blocks, count), blocks[0]->getContext(), "piece");
}

void octalias_merge_copies(BasicBlock **blocks, BasicBlock **copies, size_t count) {
  SmallPtrSet<BasicBlock *, 16> inside(blocks, blocks + count);
  auto isOutside = [&](Use &use) {
    auto *phi = dyn_cast<PHINode>(use.getUser());
    return !inside.contains(phi ? phi->getIncomingBlock(use) : cast<Instruction>(use.getUser())->getParent());
  };
  SmallVector<std::pair<Instruction *, Instruction *>> twins;
  for (size_t index = 0; index < count; ++index)
    for (auto [original, copy] : zip_equal(*blocks[index], *copies[index]))
      twins.emplace_back(&original, &copy);
  SSAUpdater updater;
  for (auto [original, copy] : twins) {
    SmallVector<Use *> uses;
    for (Use &use : original->uses())
      if (isOutside(use))
        uses.push_back(&use);
    SmallVector<DbgVariableRecord *> records;
    findDbgUsers(original, records);
    erase_if(records, [&](DbgVariableRecord *record) { return inside.contains(record->getParent()); });
    if (uses.empty() && records.empty())
      continue;
    updater.Initialize(original->getType(), original->getName());
    updater.AddAvailableValue(original->getParent(), original);
    updater.AddAvailableValue(copy->getParent(), copy);
    for (Use *use : uses)
      updater.RewriteUse(*use);
    updater.UpdateDebugValues(original, records);
  }
}

BasicBlock *octalias_split_before(Instruction *instruction) { return instruction->getParent()->splitBasicBlock(instruction); }

void octalias_move_before(Instruction *instruction, Instruction *next) { instruction->moveBefore(next->getIterator()); }

BasicBlock *octalias_split_edge(Host *host, BasicBlock *from, BasicBlock *to) {
  Function &function = *from->getParent();
  return SplitBlockPredecessors(to, from, ".leave", &host->getResult<DominatorTreeAnalysis>(function),
                                &host->getResult<LoopAnalysis>(function));
}

Instruction *octalias_run_if(Host *host, Value *bit, Instruction *before) {
  Function &function = *before->getFunction();
  DomTreeUpdater dominators(host->getResult<DominatorTreeAnalysis>(function), DomTreeUpdater::UpdateStrategy::Eager);
  return SplitBlockAndInsertIfThen(bit, before->getIterator(), false, nullptr, &dominators,
                                   &host->getResult<LoopAnalysis>(function));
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
}
