// What pragmas, the target, the profile and LLVM's own loop analyses say of the cost of a loop.
#include "shim.h"

#include "llvm/Analysis/LoopAccessAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/ProfDataUtils.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

template <typename Analysis> static auto &result(Host *host, Loop *loop) {
  return host->getResult<Analysis>(*loop->getHeader()->getParent());
}

extern "C" {

bool octalias_is_forced_to_vectorise(Loop *loop) { return hasVectorizeTransformation(loop) & TM_Enable; }

bool octalias_can_mask(Host *host, Loop *loop, Instruction *access) {
  Type *element = getLoadStoreType(access);
  if (!VectorType::isValidElementType(element))
    return false;
  TargetTransformInfo &target = result<TargetIRAnalysis>(host, loop);
  Type *vector = FixedVectorType::get(element, 4);
  Align alignment = getLoadStoreAlignment(access);
  unsigned space = getLoadStoreAddressSpace(access);
  return isa<LoadInst>(access) ? target.isLegalMaskedLoad(vector, alignment, space)
                               : target.isLegalMaskedStore(vector, alignment, space);
}

bool octalias_stride(Host *host, Loop *loop, Value *pointer, int64_t *bytes) {
  ScalarEvolution &evolution = result<ScalarEvolutionAnalysis>(host, loop);
  // The vectoriser too may take for granted, behind a test, that a narrow counter does not wrap.
  PredicatedScalarEvolution predicated(evolution, *loop);
  *bytes = 0;
  if (evolution.isLoopInvariant(predicated.getSCEV(pointer), loop))
    return true;
  const SCEVAddRecExpr *walk = predicated.getAsAddRec(pointer);
  auto *step = walk ? dyn_cast<SCEVConstant>(walk->getStepRecurrence(evolution)) : nullptr;
  std::optional<int64_t> small = step ? step->getAPInt().trySExtValue() : std::nullopt;
  *bytes = small.value_or(0);
  return small.has_value();
}

bool octalias_would_miss_wrap(Host *host, Loop *loop) {
  ScalarEvolution &evolution = result<ScalarEvolutionAnalysis>(host, loop);
  SmallVector<const SCEVPredicate *> assumed;
  evolution.getPredicatedSymbolicMaxBackedgeTakenCount(loop, assumed);
  for (BasicBlock *block : loop->blocks())
    for (Instruction &instruction : *block) {
      Value *walk = isa<PHINode>(instruction) ? &instruction : getLoadStorePointerOperand(&instruction);
      if (walk && evolution.isSCEVable(walk->getType()))
        evolution.convertSCEVToAddRecWithPredicates(evolution.getSCEV(walk), loop, assumed);
    }
  SmallPtrSet<const SCEVWrapPredicate *, 8> wraps;
  for (const SCEVPredicate *predicate : assumed)
    if (auto *wrap = dyn_cast<SCEVWrapPredicate>(predicate))
      wraps.insert(wrap);
  auto width = [&](const SCEVWrapPredicate *wrap) { return evolution.getTypeSizeInBits(wrap->getExpr()->getType()); };
  SmallVector<const SCEVWrapPredicate *> byWidth(wraps.begin(), wraps.end());
  sort(byWidth, [&](auto *a, auto *b) { return width(a) < width(b); });
  return any_of(byWidth, [&](auto *wide) {
    auto narrower = ArrayRef(byWidth).take_while([&](auto *wrap) { return width(wrap) < width(wide); });
    return any_of(narrower, [&](auto *narrow) { return wide->implies(narrow, evolution); });
  });
}

unsigned octalias_exact_trips(Host *host, Loop *loop) {
  return result<ScalarEvolutionAnalysis>(host, loop).getSmallConstantTripCount(loop);
}

unsigned octalias_most_trips(Host *host, Loop *loop) {
  return result<ScalarEvolutionAnalysis>(host, loop).getSmallConstantMaxTripCount(loop);
}

bool octalias_has_erratic_trips(Host *host, Loop *loop) {
  ScalarEvolution &evolution = result<ScalarEvolutionAnalysis>(host, loop);
  const SCEV *trips = evolution.getExitCount(loop, loop->getLoopLatch());
  return !isa<SCEVCouldNotCompute>(trips) &&
         evolution.getLoopDisposition(trips, loop->getParentLoop()) == ScalarEvolution::LoopVariant;
}

unsigned octalias_profiled_trips(Loop *loop) {
  return loop->getHeader()->getParent()->hasProfileData() ? getLoopEstimatedTripCount(loop).value_or(0) : 0;
}

unsigned octalias_cache_bytes(Host *host, Function *function) {
  return host->getResult<TargetIRAnalysis>(*function).getCacheSize(TargetTransformInfo::CacheLevel::L2D).value_or(0);
}

bool octalias_is_cold(Function *function) {
  std::optional<Function::ProfileCount> calls = function->getEntryCount();
  return function->hasFnAttribute(Attribute::Cold) || (calls && calls->getCount() == 0);
}

bool octalias_is_unlikely(BasicBlock *from, BasicBlock *to) {
  SmallVector<uint32_t> weights;
  if (!extractBranchWeights(*from->getTerminator(), weights))
    return false;
  uint64_t taken = 0, all = 0;
  for (auto [next, weight] : zip(successors(from), weights)) {
    all += weight;
    taken += next == to ? weight : 0;
  }
  return 16 * taken < all;
}

bool octalias_is_countable(Host *host, Loop *loop) {
  return result<ScalarEvolutionAnalysis>(host, loop).hasLoopInvariantBackedgeTakenCount(loop);
}

bool octalias_can_vectorise_memory(Host *host, Loop *loop) {
  return result<LoopAccessAnalysis>(host, loop).getInfo(*loop).canVectorizeMemory();
}
}
