// The metadata that is written: loop properties, access groups and alias scopes.
#include "shim.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/VectorUtils.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/MDBuilder.h"

// The name of each domain of our scopes.
static constexpr StringLiteral DOMAIN_NAME = "octalias";
// Marks a function that is `noinline` only for the sake of its scopes.
static constexpr StringLiteral PINNED = "octalias-noinline";

static bool isOurs(const Metadata *scope) {
  const MDNode *domain = AliasScopeNode(cast<MDNode>(scope)).getDomain();
  auto *name = domain && domain->getNumOperands() > 1 ? dyn_cast<MDString>(domain->getOperand(1)) : nullptr;
  return name && name->getString() == DOMAIN_NAME;
}

static bool dropOurScopes(Instruction &access, unsigned kind) {
  MDNode *scopes = access.getMetadata(kind);
  if (!scopes || none_of(scopes->operands(), isOurs))
    return false;
  SmallVector<Metadata *> kept;
  copy_if(scopes->operands(), std::back_inserter(kept), std::not_fn(isOurs));
  access.setMetadata(kind, kept.empty() ? nullptr : MDNode::get(access.getContext(), kept));
  return true;
}

extern "C" {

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
  MDNode *domain = nodes.createAnonymousAliasScopeDomain(DOMAIN_NAME);
  IRBuilder<> builder(&function->getEntryBlock(), function->getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  for (MDNode *&scope : MutableArrayRef(scopes, count)) {
    scope = nodes.createAnonymousAliasScope(domain);
    builder.CreateNoAliasScopeDeclaration(MDNode::get(function->getContext(), scope));
  }
}

void octalias_extend_list(Instruction *access, Text kind, MDNode *more) {
  access->setMetadata(kind, MDNode::concatenate(access->getMetadata(kind), more));
}

bool octalias_is_forced_inline(Function *function) {
  return function->hasFnAttribute(Attribute::AlwaysInline) || any_of(function->users(), [](User *user) {
           auto *call = dyn_cast<CallBase>(user);
           return call && call->hasFnAttr(Attribute::AlwaysInline);
         });
}

void octalias_pin(Function *function) {
  if (function->hasFnAttribute(Attribute::NoInline))
    return;
  function->addFnAttr(Attribute::NoInline);
  function->addFnAttr(PINNED);
}

bool octalias_drop_scopes(Function *function) {
  bool changed = function->hasFnAttribute(PINNED);
  if (changed) {
    function->removeFnAttr(Attribute::NoInline);
    function->removeFnAttr(PINNED);
  }
  for (Instruction &instruction : make_early_inc_range(instructions(*function))) {
    auto *declaration = dyn_cast<NoAliasScopeDeclInst>(&instruction);
    if (declaration && isOurs(declaration->getScopeList()->getOperand(0))) {
      declaration->eraseFromParent();
      changed = true;
    } else if (instruction.hasMetadataOtherThanDebugLoc()) {
      changed |= dropOurScopes(instruction, LLVMContext::MD_alias_scope);
      changed |= dropOurScopes(instruction, LLVMContext::MD_noalias);
    }
  }
  return changed;
}
}
