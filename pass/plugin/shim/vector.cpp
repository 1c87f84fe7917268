// Vector instructions, and what the target has for them.
#include "shim.h"

#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

extern "C" {

unsigned octalias_vector_bits(Host *host, Function *function) {
  auto &target = host->getResult<TargetIRAnalysis>(*function);
  // The vectors of 32-bit Arm flush subnormals to zero, which its scalars keep.
  auto isFloat = [](Instruction &instruction) { return isa<FPMathOperator>(instruction); };
  if (function->hasFnAttribute(Attribute::NoImplicitFloat) ||
      (target.isFPVectorizationPotentiallyUnsafe() && any_of(instructions(*function), isFloat)))
    return 0;
  return target.getRegisterBitWidth(TargetTransformInfo::RGK_FixedWidthVector).getFixedValue();
}

unsigned octalias_vector_registers(Host *host, Function *function) {
  auto &target = host->getResult<TargetIRAnalysis>(*function);
  return target.getNumberOfRegisters(target.getRegisterClassForType(/*Vector=*/true));
}

bool octalias_is_lane(Type *type) {
  unsigned bits = type->getScalarSizeInBits();
  return type->isFloatTy() || type->isDoubleTy() || (type->isIntegerTy() && (bits == 1 || (isPowerOf2_32(bits) && bits >= 8 && bits <= 64)));
}

bool octalias_can_widen(Instruction *instruction) {
  if (auto *call = dyn_cast<IntrinsicInst>(instruction))
    // Those whose result is the same to the bit however they are lowered.
    return is_contained({Intrinsic::fmuladd, Intrinsic::fma, Intrinsic::fabs, Intrinsic::sqrt, Intrinsic::copysign,
                         Intrinsic::smin, Intrinsic::smax, Intrinsic::umin, Intrinsic::umax, Intrinsic::sadd_sat,
                         Intrinsic::uadd_sat, Intrinsic::ssub_sat, Intrinsic::usub_sat},
                        call->getIntrinsicID()) &&
           octalias_is_lane(call->getType());
  auto isLane = [](Value *value) { return octalias_is_lane(value->getType()); };
  return isa<BinaryOperator, UnaryOperator, CmpInst, CastInst, SelectInst, FreezeInst, PHINode>(instruction) &&
         isLane(instruction) && all_of(instruction->operands(), isLane);
}

bool octalias_may_reassociate(Instruction *instruction) {
  return isa<FPMathOperator>(instruction) && instruction->hasAllowReassoc();
}

Value *octalias_widen(IRBuilder<> *builder, Instruction *model, Value **operands, size_t count) {
  auto *type = VectorType::get(model->getType(), cast<VectorType>(operands[0]->getType()));
  if (auto *call = dyn_cast<IntrinsicInst>(model))
    return builder->CreateIntrinsic(call->getIntrinsicID(), {type}, ArrayRef(operands, count), call);
  Instruction *wide = model->clone();
  wide->mutateType(type);
  wide->dropUnknownNonDebugMetadata();
  for (unsigned index = 0; index < count; ++index)
    wide->setOperand(index, operands[index]);
  return builder->Insert(wide);
}

Value *octalias_splat(IRBuilder<> *builder, Value *value, unsigned lanes) {
  return builder->CreateVectorSplat(lanes, value);
}

void octalias_locate_like(IRBuilder<> *builder, Instruction *model) {
  builder->SetCurrentDebugLocation(model->getDebugLoc());
}
}
