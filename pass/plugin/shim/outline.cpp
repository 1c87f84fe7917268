// Moves blocks into a function of their own, for other threads to run.
#include "shim.h"

#include "llvm/Analysis/LazyCallGraph.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/CodeExtractor.h"

extern "C" {

bool octalias_has_call_graph(Host *host, Function *function) {
  return host->getResult<ModuleAnalysisManagerFunctionProxy>(*function).cachedResultExists<LazyCallGraphAnalysis>(
      *function->getParent());
}

bool octalias_can_outline(BasicBlock **blocks, size_t count) { return CodeExtractor(ArrayRef(blocks, count)).isEligible(); }

bool octalias_uses_streaming_state(Function *function) {
  return any_of(function->getAttributes().getFnAttrs(), [](Attribute attribute) {
    return attribute.isStringAttribute() && attribute.getKindAsString().starts_with("aarch64_");
  });
}

bool octalias_may_hide_global(Value *pointer) {
  SmallVector<const Value *, 4> objects;
  getUnderlyingObjects(pointer, objects, nullptr, /*MaxLookup=*/0);
  return any_of(objects, [](const Value *object) {
    auto *global = dyn_cast<GlobalValue>(object);
    return global ? global->hasLocalLinkage() : !isa<Argument, LoadInst, CallBase, AllocaInst, ConstantData>(object);
  });
}

void octalias_take_default_attributes(Function *function) {
  Function *model = Function::createWithDefaultAttr(function->getFunctionType(), GlobalValue::ExternalLinkage,
                                                    function->getAddressSpace(), "", function->getParent());
  function->addFnAttrs(AttrBuilder(function->getContext(), model->getAttributes().getFnAttrs()));
  model->eraseFromParent();
}

Value *octalias_outline(BasicBlock **blocks, size_t count, Text mark) {
  Function &parent = *blocks[0]->getParent();
  CodeExtractor extractor(ArrayRef(blocks, count), nullptr, /*AggregateArgs=*/false, nullptr, nullptr, nullptr,
                          /*AllowVarArgs=*/false, /*AllowAlloca=*/true, nullptr, "piece");
  Function *outlined = extractor.extractCodeRegion(CodeExtractorAnalysisCache(parent));
  if (!outlined)
    return nullptr;
  outlined->addFnAttr(mark);
  // It speaks of the parameters of the parent.
  outlined->removeFnAttr("modular-format");
  // At the end, the pass manager has yet to come to it, and a transaction that fails finds it behind its snapshot.
  outlined->removeFromParent();
  parent.getParent()->getFunctionList().push_back(outlined);
  return outlined->user_back();
}

Function *octalias_add_sibling(Function *model, Text suffix, Type **parameters, size_t count) {
  auto *type = FunctionType::get(Type::getVoidTy(model->getContext()), ArrayRef(parameters, count), false);
  Function *sibling = Function::Create(type, GlobalValue::InternalLinkage, model->getAddressSpace(),
                                       model->getName() + StringRef(suffix), model->getParent());
  sibling->addFnAttrs(AttrBuilder(model->getContext(), model->getAttributes().getFnAttrs()));
  return sibling;
}

void octalias_promise_no_alias(Argument *parameter) { parameter->addAttr(Attribute::NoAlias); }

void octalias_allow_threads(Function *function) {
  for (auto kind : {Attribute::Memory, Attribute::NoSync, Attribute::NoFree, Attribute::Speculatable})
    function->removeFnAttr(kind);
  for (Argument &parameter : function->args())
    parameter.removeAttr(Attribute::Captures);
}

bool octalias_is_thread_dependent(Value *value) {
  auto *constant = dyn_cast<Constant>(value);
  return constant && constant->isThreadDependent();
}

void octalias_drop_promises(Instruction *instruction) { instruction->dropPoisonGeneratingAnnotations(); }

Value *octalias_identity(Type *type, bool isProduct) {
  bool isFloat = type->isFloatingPointTy();
  auto opcode = isProduct ? (isFloat ? Instruction::FMul : Instruction::Mul)
                          : (isFloat ? Instruction::FAdd : Instruction::Add);
  return ConstantExpr::getBinOpIdentity(opcode, type);
}
}
