// Surgery on blocks, phis and loads.
#include "shim.h"

#include "llvm/Analysis/DomTreeUpdater.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

extern "C" {

bool octalias_may_copy(Loop *loop) {
  auto isBound = [](Instruction &instruction) {
    auto *call = dyn_cast<CallBase>(&instruction);
    return instruction.getType()->isTokenTy() || (call && call->isConvergent());
  };
  return loop->isSafeToClone() && !(hasVectorizeTransformation(loop) & TM_Disable) &&
         none_of(loop->blocks(), [&](BasicBlock *block) { return block->hasAddressTaken() || any_of(*block, isBound); });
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
