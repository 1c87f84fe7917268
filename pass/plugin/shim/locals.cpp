// Promotion of one local variable to SSA values, in time that follows the variable's own extent.
#include "shim.h"

#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"
#include "llvm/Transforms/Utils/SSAUpdater.h"

extern "C" void octalias_promote_local(AllocaInst *local) {
  auto isAccess = [](User *user) { return isa<LoadInst, StoreInst>(user); };
  if (local->use_empty() || !isAllocaPromotable(local) || !all_of(local->users(), isAccess))
    return;

  auto declarations = findDVRDeclares(local);
  DIBuilder debugInfo(*local->getModule(), false);
  auto describe = [&](auto *definition) {
    for (DbgVariableRecord *declaration : declarations)
      ConvertDebugDeclareToDebugValue(declaration, definition, debugInfo);
  };

  SmallVector<Instruction *> accesses;
  for (User *user : local->users()) {
    accesses.push_back(cast<Instruction>(user));
    if (auto *store = dyn_cast<StoreInst>(user))
      describe(store);
  }
  SmallVector<PHINode *> phis;
  SSAUpdater updater(&phis);
  LoadAndStorePromoter(ArrayRef<const Instruction *>(accesses.data(), accesses.size()), updater, local->getName())
      .run(accesses);
  for_each(phis, describe);

  for (DbgVariableRecord *declaration : declarations)
    declaration->eraseFromParent();
  local->eraseFromParent();
}
