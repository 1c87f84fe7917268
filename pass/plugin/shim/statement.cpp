// What it takes to see the statement behind a loop.
#include "shim.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DebugProgramInstruction.h"

using Visit = void(void *state, Text name, bool isPart);

extern "C" {

BasicBlock *octalias_declaring_block(Value *storage) {
  auto records = findDVRDeclares(storage);
  return records.empty() ? nullptr : records.front()->getParent();
}

bool octalias_touches_only_errno(CallBase *call) { return call->getMemoryEffects().onlyAccessesErrnoMem(); }

bool octalias_same_operation(Instruction *a, Instruction *b) { return a->isSameOperationAs(b); }

bool octalias_assigned_outer_variables(Loop *loop, void *state, Visit *visit) {
  // clang opens a scope at the keyword of a `for`, and none at that of a `while`.
  const DILocation *start = loop->getStartLoc();
  auto *statement = start ? dyn_cast<DILexicalBlock>(start->getScope()) : nullptr;
  if (!statement || statement->getLine() != start->getLine() || statement->getColumn() != start->getColumn())
    return false;
  for (BasicBlock *block : loop->blocks())
    for (Instruction &instruction : *block)
      for (DbgVariableRecord &record : filterDbgVars(instruction.getDbgRecordRange())) {
        const DIScope *scope = record.getVariable()->getScope();
        while (scope && scope != statement && isa<DILocalScope>(scope))
          scope = scope->getScope();
        if (scope != statement && record.getDebugLoc().getInlinedAt() == start->getInlinedAt())
          visit(state, text(record.getVariable()->getName()), record.getExpression()->isFragment());
      }
  return true;
}
}
