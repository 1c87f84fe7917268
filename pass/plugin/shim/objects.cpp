// Objects in memory, and what calls do to them.
#include "shim.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Transforms/Utils/BuildLibCalls.h"

struct Linkage {
  bool local, replaceable, constant, placed;
};

struct Allocation {
  unsigned size, count;
  bool hasCount, fresh, zeroed;
};

struct CallEffects {
  bool writesElsewhere, returnsTwice, neverReturns;
};

struct ArgumentEffects {
  bool captured, written, copied;
};

extern "C" {

Linkage octalias_linkage(GlobalValue *global) {
  auto *variable = dyn_cast<GlobalVariable>(global);
  return {global->hasLocalLinkage(), global->isInterposable(), variable && variable->isConstant(),
          global->hasSection() || (variable && variable->isExternallyInitialized())};
}

Constant *octalias_initialiser(GlobalVariable *variable) {
  return variable->hasDefinitiveInitializer() ? variable->getInitializer() : nullptr;
}

bool octalias_is_only_called(Function *function) { return function->hasLocalLinkage() && !function->hasAddressTaken(); }

bool octalias_has_address_taken(Function *function) { return function->hasAddressTaken(); }

Function *octalias_exact_callee(CallBase *call) { return call->getCalledFunction(); }

FunctionType *octalias_called_type(CallBase *call) { return call->getFunctionType(); }

Type *octalias_copied_type(Argument *parameter) { return parameter->getParamByValType(); }

uint64_t octalias_referenced_bytes(Argument *parameter) {
  Type *result = parameter->getParamStructRetType();
  return result && result->isSized() ? parameter->getParent()->getDataLayout().getTypeAllocSize(result).getKnownMinValue()
                                     : parameter->getDereferenceableBytes();
}

bool octalias_allocation(CallBase *call, Allocation *out) {
  Attribute size = call->getFnAttr(Attribute::AllocSize), kind = call->getFnAttr(Attribute::AllocKind);
  if (!size.isValid())
    return false;
  auto [bytes, count] = size.getAllocSizeArgs();
  // A reallocation zeroes only what it adds.
  bool zeroed =
      kind.isValid() && (kind.getAllocKind() & (AllocFnKind::Zeroed | AllocFnKind::Realloc)) == AllocFnKind::Zeroed;
  *out = {bytes, count.value_or(0), count.has_value(), call->returnDoesNotAlias(), zeroed};
  return true;
}

CallEffects octalias_call_effects(CallBase *call) {
  MemoryEffects rest = call->getMemoryEffects()
                           .getWithoutLoc(IRMemLocation::ArgMem)
                           .getWithoutLoc(IRMemLocation::InaccessibleMem)
                           .getWithoutLoc(IRMemLocation::ErrnoMem);
  // `__builtin_setjmp` lacks the attribute.
  bool twice = call->hasFnAttr(Attribute::ReturnsTwice) || call->getIntrinsicID() == Intrinsic::eh_sjlj_setjmp;
  return {!rest.onlyReadsMemory(), twice, call->doesNotReturn()};
}

ArgumentEffects octalias_argument_effects(CallBase *call, unsigned index) {
  bool written = isModSet(call->getMemoryEffects().getModRef(IRMemLocation::ArgMem)) && !call->onlyReadsMemory(index);
  return {!call->doesNotCapture(index), written, call->isByValArgument(index)};
}

bool octalias_recognise_library(Host *host, CallBase *call) {
  auto &library = host->getResult<TargetLibraryAnalysis>(*call->getFunction());
  Function *callee = call->getCalledFunction();
  LibFunc which;
  if (!callee || !callee->isDeclarationForLinker() || !library.getLibFunc(*callee, which))
    return false;
  if (callee->isDeclaration())
    inferNonMandatoryLibFuncAttrs(*callee, library);
  return true;
}

uint64_t octalias_string_size(Value *pointer, unsigned bits) {
  // LLVM takes an array with no terminator to end in one, since reading on would be undefined.
  uint64_t size = GetStringLength(pointer, bits);
  SmallSetVector<const Value *, 4> strings;
  strings.insert(pointer->stripPointerCasts());
  for (size_t next = 0; size != 0 && next < strings.size(); ++next) {
    ConstantDataArraySlice slice;
    if (isa<PHINode, SelectInst>(strings[next])) {
      for (const Value *choice : cast<User>(strings[next])->operands())
        if (choice->getType()->isPointerTy())
          strings.insert(choice->stripPointerCasts());
    } else if (!getConstantDataArrayInfo(strings[next], slice, bits) || slice.Length < size) {
      return 0;
    }
  }
  return size;
}

void octalias_allow_optimisation(Function *function) { function->removeFnAttr(Attribute::OptimizeNone); }
}
