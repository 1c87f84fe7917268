// Flags, attributes, sizes and constants of the IR.
#include "shim.h"

#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"

struct Flags {
  bool noSignedWrap, noUnsignedWrap, exact, disjoint;
};

extern "C" {

Flags octalias_flags(Value *value) {
  Flags flags{};
  if (auto *op = dyn_cast<OverflowingBinaryOperator>(value))
    flags = {op->hasNoSignedWrap(), op->hasNoUnsignedWrap(), false, false};
  else if (auto *op = dyn_cast<TruncInst>(value))
    flags = {op->hasNoSignedWrap(), op->hasNoUnsignedWrap(), false, false};
  else if (auto *op = dyn_cast<GEPOperator>(value))
    flags = {op->hasNoUnsignedSignedWrap(), op->hasNoUnsignedWrap(), false, false};
  else if (auto *op = dyn_cast<PossiblyNonNegInst>(value))
    flags.noSignedWrap = op->hasNonNeg();
  else if (auto *op = dyn_cast<ICmpInst>(value))
    flags.noSignedWrap = op->hasSameSign();
  else if (auto *op = dyn_cast<PossiblyExactOperator>(value))
    flags.exact = op->isExact();
  else if (auto *op = dyn_cast<PossiblyDisjointInst>(value))
    flags.disjoint = op->isDisjoint();
  return flags;
}

bool octalias_gep_steps(const DataLayout *layout, Value *value, uint64_t *bytes, bool *isField) {
  auto *gep = cast<GEPOperator>(value);
  for (auto step = gep_type_begin(gep); step != gep_type_end(gep); ++step, ++bytes, ++isField) {
    StructType *record = step.getStructTypeOrNull();
    TypeSize size = record ? layout->getStructLayout(record)->getElementOffset(
                                 cast<Constant>(step.getOperand())->getUniqueInteger().getZExtValue())
                           : step.getSequentialElementStride(*layout);
    if (size.isScalable())
      return false;
    *bytes = size.getFixedValue();
    *isField = record;
  }
  return true;
}

bool octalias_type_size(const DataLayout *layout, Type *type, bool padded, uint64_t *bytes) {
  if (!type->isSized() || type->isScalableTy())
    return false;
  *bytes = padded ? layout->getTypeAllocSize(type) : layout->getTypeStoreSize(type);
  return true;
}

unsigned octalias_address_width(const DataLayout *layout) {
  unsigned width = layout->getPointerSizeInBits(0);
  return width == layout->getIndexSizeInBits(0) && !layout->isNonIntegralAddressSpace(0) ? width : 0;
}

bool octalias_promised_range(Value *value, uint64_t *first, uint64_t *last) {
  std::optional<ConstantRange> range;
  if (auto *argument = dyn_cast<Argument>(value))
    range = argument->getRange();
  else if (auto *call = dyn_cast<CallBase>(value))
    range = call->getRange();
  if (auto *instruction = dyn_cast<Instruction>(value); instruction && !range)
    if (MDNode *node = instruction->getMetadata(LLVMContext::MD_range))
      range = getConstantRangeFromMetadata(*node);
  if (!range || range->getBitWidth() > 64 || range->isFullSet() || range->isEmptySet())
    return false;
  *first = range->getLower().getZExtValue();
  *last = (range->getUpper() - 1).getZExtValue();
  return true;
}

bool octalias_promised_nonnull(Value *value) {
  if (auto *argument = dyn_cast<Argument>(value))
    return argument->hasNonNullAttr();
  if (auto *call = dyn_cast<CallBase>(value))
    return call->isReturnNonNull();
  auto *load = dyn_cast<LoadInst>(value);
  return load && load->hasMetadata(LLVMContext::MD_nonnull);
}

bool octalias_always_continues(Instruction *instruction) {
  return isGuaranteedToTransferExecutionToSuccessor(instruction);
}

Value *octalias_accessed(Value *value, Type **type) {
  Value *pointer = getLoadStorePointerOperand(value);
  *type = pointer ? getLoadStoreType(value) : nullptr;
  return pointer;
}

bool octalias_is_simple_access(Value *value) {
  auto *load = dyn_cast<LoadInst>(value);
  auto *store = dyn_cast<StoreInst>(value);
  return (load && load->isSimple()) || (store && store->isSimple());
}

bool octalias_may_read(Instruction *instruction) { return instruction->mayReadFromMemory(); }

bool octalias_may_write(Instruction *instruction) { return instruction->mayWriteToMemory(); }

bool octalias_is_private_object(Value *value) {
  auto *argument = dyn_cast<Argument>(value);
  return argument ? argument->hasNoAliasAttr() : isa<AllocaInst>(value);
}

Value *octalias_underlying_object(Value *pointer) { return getUnderlyingObject(pointer); }

Constant *octalias_constant_initialiser(Value *value) {
  auto *global = dyn_cast<GlobalVariable>(value);
  return global && global->isConstant() && global->hasDefinitiveInitializer() ? global->getInitializer() : nullptr;
}

Constant *octalias_load_constant(const DataLayout *layout, Constant *data, Type *type, uint64_t offset) {
  return ConstantFoldLoadFromConst(data, type, APInt(64, offset), *layout);
}

void octalias_redirect(BasicBlock *from, BasicBlock *old, BasicBlock *fresh) {
  Instruction *end = from->getTerminator();
  for (unsigned i = 0; i < end->getNumSuccessors(); ++i)
    if (end->getSuccessor(i) == old) {
      old->removePredecessor(from, /*KeepOneInputPHIs=*/true);
      end->setSuccessor(i, fresh);
    }
}

bool octalias_is_failure_call(Value *value) {
  auto *call = dyn_cast<CallBase>(value);
  return call &&
         (call->doesNotReturn() || (!isa<IntrinsicInst>(call) && call->hasMetadata(LLVMContext::MD_nosanitize)));
}

Text octalias_intrinsic_name(Value *value) {
  auto *call = dyn_cast<IntrinsicInst>(value);
  Intrinsic::ID id = call ? call->getIntrinsicID() : Intrinsic::not_intrinsic;
  return text(id == Intrinsic::not_intrinsic ? "" : Intrinsic::getBaseName(id));
}

bool octalias_is_made_by(Module *module, Text name) {
  NamedMDNode *makers = module->getNamedMetadata("llvm.ident");
  return makers && any_of(makers->operands(), [&](MDNode *maker) {
           return cast<MDString>(maker->getOperand(0))->getString().starts_with(name);
         });
}

// The assembly of a naked function uses its parameters unseen, and most of a coroutine runs after its call returns.
bool octalias_has_exact_body(Function *function) {
  return function->hasExactDefinition() && !function->hasFnAttribute(Attribute::Naked) &&
         !function->isPresplitCoroutine();
}

Text octalias_attribute_value(Function *function, Text name) {
  return text(function->getFnAttribute(StringRef(name)).getValueAsString());
}

bool octalias_has_attribute(Function *function, Text name) {
  Attribute::AttrKind kind = Attribute::getAttrKindFromName(name);
  return kind == Attribute::None ? function->hasFnAttribute(StringRef(name)) : function->hasFnAttribute(kind);
}
}
