// What it takes to know the ranges of floating-point values.
#include "shim.h"

#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/TargetParser/Triple.h"

extern "C" {

bool octalias_has_ieee_arithmetic(Function *function) {
  const Triple &target = function->getParent()->getTargetTriple();
  return !function->hasFnAttribute(Attribute::StrictFP) &&
         function->getDenormalMode(APFloat::IEEEsingle()) == DenormalMode::getIEEE() &&
         function->getDenormalMode(APFloat::IEEEdouble()) == DenormalMode::getIEEE() &&
         target.getArch() != Triple::x86 && target.getArch() != Triple::m68k;
}

bool octalias_may_be_rewritten(Value *value) {
  auto *op = dyn_cast<FPMathOperator>(value);
  return op && (op->hasAllowReassoc() || op->hasAllowContract() || op->hasAllowReciprocal() || op->hasApproxFunc() ||
                op->getFPAccuracy() != 0);
}

Text octalias_library_name(Host *host, Instruction *instruction) {
  auto *call = dyn_cast<CallInst>(instruction);
  Function *callee = call && !call->isNoBuiltin() ? call->getCalledFunction() : nullptr;
  if (!callee || !callee->isDeclaration())
    return text("");
  TargetLibraryInfo &library = host->getResult<TargetLibraryAnalysis>(*call->getFunction());
  if (LibFunc id; library.getLibFunc(*call, id))
    return text(library.has(id) ? TargetLibraryInfo::getStandardName(id) : "");

  // TargetLibraryInfo does not list these. C reserves their names, and a library that has `round` has them too.
  static constexpr StringLiteral toInteger[] = {"lrint",  "lrintf",  "llrint",  "llrintf",
                                                "lround", "lroundf", "llround", "llroundf"};
  const StringLiteral *name = find(toInteger, callee->getName());
  bool fits = call->arg_size() == 1 && call->getArgOperand(0)->getType()->isFloatingPointTy() &&
              call->getType()->isIntegerTy();
  return text(name != std::end(toInteger) && fits && library.has(LibFunc_round) ? StringRef(*name) : "");
}

BasicBlock *octalias_immediate_dominator(DominatorTree *tree, BasicBlock *block) {
  DomTreeNode *node = tree->getNode(block);
  return node && node->getIDom() ? node->getIDom()->getBlock() : nullptr;
}
}
