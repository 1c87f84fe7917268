// What it takes to know the ranges of floating-point values.
#include "shim.h"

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

Function *octalias_library_callee(Value *value) {
  auto *call = dyn_cast<CallInst>(value);
  Function *callee = call && !call->isNoBuiltin() ? call->getCalledFunction() : nullptr;
  return callee && callee->isDeclaration() ? callee : nullptr;
}

BasicBlock *octalias_immediate_dominator(DominatorTree *tree, BasicBlock *block) {
  DomTreeNode *node = tree->getNode(block);
  return node && node->getIDom() ? node->getIDom()->getBlock() : nullptr;
}
}
