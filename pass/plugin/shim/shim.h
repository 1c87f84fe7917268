// The shim reaches the parts of LLVM that its C API lacks. It holds no analysis.
//
// A handle of the C API is a pointer to the C++ object, so the functions here take `Value *` where Rust passes
// `LLVMValueRef`. Each is declared, with its meaning, in src/llvm.
#pragma once

#include "llvm/IR/PassManager.h"

using namespace llvm;

// What a pass is given to reach LLVM's analyses.
using Host = FunctionAnalysisManager;

// Text that the other side owns.
struct Text {
  const char *data;
  size_t size;

  operator StringRef() const { return {data, size}; }
};

inline Text text(StringRef string) { return {string.data(), string.size()}; }
