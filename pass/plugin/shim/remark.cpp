// Remarks and errors, through the diagnostics of the host compiler.
#include "shim.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/Function.h"
#include "llvm/IR/Instruction.h"
#include "llvm/IR/LLVMContext.h"
#include "llvm/IR/LLVMRemarkStreamer.h"

static const char PassName[] = "octalias";

// For code that was inlined from the standard library of Rust or C++, the place of the call.
static DebugLoc outsideLibrary(const DebugLoc &place) {
  for (DILocation *frame = place.get(); frame; frame = frame->getInlinedAt())
    if (StringRef file = frame->getFilename(); !file.starts_with("/rustc/") && !file.contains("/include/c++/"))
      return frame;
  return place;
}

extern "C" {

bool octalias_remarks_enabled(Function *function, bool passed) {
  LLVMContext &context = function->getContext();
  const DiagnosticHandler *handler = context.getDiagHandlerPtr();
  return context.getLLVMRemarkStreamer() ||
         (passed ? handler->isPassedOptRemarkEnabled(PassName) : handler->isMissedOptRemarkEnabled(PassName));
}

void octalias_remark(Instruction *at, bool passed, Text name, Text message) {
  DebugLoc place = outsideLibrary(at->getDebugLoc());
  if (passed)
    at->getContext().diagnose(OptimizationRemark(PassName, name, place, at->getParent()) << StringRef(message));
  else
    at->getContext().diagnose(OptimizationRemarkMissed(PassName, name, place, at->getParent()) << StringRef(message));
}

// Of LLVM's plain diagnostics, this is the kind that rustc shows as well as clang and opt.
void octalias_error(LLVMContext *context, Text message) {
  context->diagnose(DiagnosticInfoInlineAsm(0, StringRef(message)));
}
}
