// The host compiler's analyses: dominators and loops; and its time trace.
#include "shim.h"

#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Support/TimeProfiler.h"

extern "C" {

void octalias_invalidate(Host *host, Function *function) { host->invalidate(*function, PreservedAnalyses::none()); }

DominatorTree *octalias_dominators(Host *host, Function *function) {
  return &host->getResult<DominatorTreeAnalysis>(*function);
}

bool octalias_dominates(DominatorTree *tree, BasicBlock *a, BasicBlock *b) { return tree->dominates(a, b); }

bool octalias_is_well_defined(Host *host, Value *value, Instruction *at) {
  Function &function = *at->getFunction();
  return isGuaranteedNotToBeUndefOrPoison(value, &host->getResult<AssumptionAnalysis>(function), at,
                                          octalias_dominators(host, &function));
}

size_t octalias_instruction_count(Function *function) {
  size_t count = 0;
  for (BasicBlock &block : *function)
    count += block.size();
  return count;
}

LoopInfo *octalias_loop_info(Host *host, Function *function) { return &host->getResult<LoopAnalysis>(*function); }

Loop *octalias_innermost_loop(LoopInfo *loops, BasicBlock *block) { return loops->getLoopFor(block); }

Loop *octalias_parent_loop(Loop *loop) { return loop->getParentLoop(); }

bool octalias_is_innermost(Loop *loop) { return loop->isInnermost(); }

bool octalias_loop_contains(Loop *loop, BasicBlock *block) { return loop->contains(block); }

BasicBlock *const *octalias_loop_blocks(Loop *loop, size_t *count) {
  *count = loop->getNumBlocks();
  return loop->getBlocks().data();
}

BasicBlock *octalias_preheader(Loop *loop) { return loop->getLoopPreheader(); }

BasicBlock *octalias_latch(Loop *loop) { return loop->getLoopLatch(); }

TimeTraceProfilerEntry *octalias_begin_span(Text name) {
  return timeTraceProfilerEnabled() ? timeTraceProfilerBegin(name, StringRef()) : nullptr;
}

void octalias_end_span(TimeTraceProfilerEntry *span) { timeTraceProfilerEnd(span); }
}
