// A copy of a function's body, to go back to if a change fails.
#include "shim.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Transforms/Utils/Cloning.h"

struct Snapshot {
  // Holds the blocks. It is in the module, since LLVM expects that of whatever uses a global.
  Function *holder;
  AttributeList attributes;
  // The addresses of blocks may be stored anywhere, so they keep naming the function's own until it is restored.
  SmallVector<std::pair<WeakVH, BasicBlock *>> addressed;
};

extern "C" {

Snapshot *octalias_take_snapshot(Function *function) {
  Function *holder = Function::Create(function->getFunctionType(), GlobalValue::PrivateLinkage,
                                      function->getAddressSpace(), "octalias.snapshot", function->getParent());
  auto *snapshot = new Snapshot{holder, function->getAttributes(), {}};
  ValueToValueMapTy copies;
  for (auto [own, copy] : zip(function->args(), holder->args()))
    copies[&own] = &copy;
  SmallVector<BasicBlock *> blocks;
  for (BasicBlock &block : *function) {
    copies[&block] = blocks.emplace_back(CloneBasicBlock(&block, copies, "", holder, nullptr, /*MapAtoms=*/false));
    if (BlockAddress *address = BlockAddress::lookup(&block)) {
      copies[address] = address;
      snapshot->addressed.emplace_back(address, blocks.back());
    }
  }
  remapInstructionsInBlocks(blocks, copies);
  // A pass that deletes a store also edits the debug records that share its ID, wherever they are.
  DenseMap<DIAssignID *, DIAssignID *> assignments;
  for (Instruction &instruction : instructions(*holder))
    at::remapAssignID(assignments, instruction);
  return snapshot;
}

void octalias_restore_snapshot(Snapshot *snapshot, Function *function, Text outlined) {
  SmallVector<BasicBlock *> changed(make_pointer_range(*function));
  for (BasicBlock *block : changed)
    block->dropAllReferences();
  SmallVector<Function *> added;
  for (Function &later : make_range(snapshot->holder->getIterator(), function->getParent()->end()))
    if (later.hasFnAttribute(outlined))
      added.emplace_back(&later)->dropAllReferences();
  for (Function *later : added)
    later->eraseFromParent();
  // Their names are free again before the copies arrive.
  for (BasicBlock *block : changed)
    block->removeFromParent();
  function->splice(function->end(), snapshot->holder);
  for (auto [copy, own] : zip(snapshot->holder->args(), function->args()))
    copy.replaceAllUsesWith(&own);
  for (auto &[address, copy] : snapshot->addressed)
    if (address)
      address->replaceAllUsesWith(BlockAddress::get(copy));
  for (BasicBlock *block : changed)
    delete block;
  function->setAttributes(snapshot->attributes);
}

void octalias_drop_snapshot(Host *host, Snapshot *snapshot) {
  host->clear(*snapshot->holder, snapshot->holder->getName());
  snapshot->holder->eraseFromParent();
  delete snapshot;
}

bool octalias_is_valid(Function *function) { return !verifyFunction(*function); }
}
