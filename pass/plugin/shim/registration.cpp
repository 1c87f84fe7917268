// Puts the passes into pipelines. The only file that includes PassBuilder.h, which is slow to compile.
#include "shim.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Passes/PassBuilder.h"

// Defined in Rust.
struct RustPass;
extern "C" {
RustPass *octalias_named_pass(Text name, bool inModulePipeline);
RustPass *octalias_automatic_pass(bool beforeLink, bool forSize);
RustPass *octalias_first_pass();
RustPass *octalias_early_pass();
RustPass *octalias_fields_pass(const RustPass *aheadOf);
Text octalias_pass_name(const RustPass *);
bool octalias_is_module_pass(const RustPass *);
bool octalias_run_on_function(RustPass *, Host *, Function *);
bool octalias_run_on_module(RustPass *, Host *, Module *);
void octalias_drop_pass(RustPass *);
}

namespace {

// Owns a pass that is written in Rust.
struct Octalias {
  std::unique_ptr<RustPass, void (*)(RustPass *)> pass;

  explicit Octalias(RustPass *pass) : pass(pass, octalias_drop_pass) {}

  static StringRef name() { return "octalias"; }

  // Printing and checking apply to `optnone` functions too; the optimising pass skips those by itself.
  static bool isRequired() { return true; }

  void printPipeline(raw_ostream &out, function_ref<StringRef(StringRef)>) {
    out << StringRef(octalias_pass_name(pass.get()));
  }

  PreservedAnalyses run(Function &function, Host &host) {
    return preserved(octalias_run_on_function(pass.get(), &host, &function));
  }

  PreservedAnalyses run(Module &module, ModuleAnalysisManager &analyses) {
    Host &host = analyses.getResult<FunctionAnalysisManagerModuleProxy>(module).getManager();
    return preserved(octalias_run_on_module(pass.get(), &host, &module));
  }

  static PreservedAnalyses preserved(bool changed) {
    return changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }
};

// The pass as a compiler adds it to its own pipeline, where `-opt-bisect-limit` may skip it.
struct Automatic : Octalias {
  Automatic(bool beforeLink, OptimizationLevel level)
      : Octalias(octalias_automatic_pass(beforeLink, level.isOptimizingForSize())) {}

  static bool isRequired() { return false; }
};

// The run ahead of reassociation. It has a class of its own so that `-print-before=octalias` passes it by.
struct Early : Octalias {
  explicit Early(RustPass *pass) : Octalias(pass) {}

  static StringRef name() { return "octalias-early"; }
  static bool isRequired() { return false; }
};

// The run over a whole module, for the checks that rest on fields.
struct Fields : Octalias {
  explicit Fields(RustPass *pass) : Octalias(pass) {}

  static StringRef name() { return "octalias-fields"; }
  static bool isRequired() { return false; }
};

void addFields(ModulePassManager &passes, const RustPass *aheadOf) {
  if (RustPass *pass = octalias_fields_pass(aheadOf))
    passes.addPass(Fields(pass));
}

void registerNames(PassBuilder &builder) {
  // For `-print-before=octalias` and `-print-after=octalias`.
  if (PassInstrumentationCallbacks *callbacks = builder.getPassInstrumentationCallbacks())
    callbacks->addClassToPassName(Octalias::name(), "octalias");
  using Inner = ArrayRef<PassBuilder::PipelineElement>;
  builder.registerPipelineParsingCallback([](StringRef name, FunctionPassManager &passes, Inner inner) {
    RustPass *pass = inner.empty() ? octalias_named_pass(text(name), false) : nullptr;
    if (pass)
      passes.addPass(Octalias(pass));
    return pass != nullptr;
  });
  builder.registerPipelineParsingCallback([](StringRef name, ModulePassManager &passes, Inner inner) {
    RustPass *pass = inner.empty() ? octalias_named_pass(text(name), true) : nullptr;
    if (!pass)
      return false;
    addFields(passes, pass);
    if (octalias_is_module_pass(pass))
      passes.addPass(Octalias(pass));
    else
      passes.addPass(createModuleToFunctionPassAdaptor(Octalias(pass)));
    return true;
  });
}

// The pass runs just before the vectoriser. That extension point is not told the LTO phase, but one that is told
// comes before it in each pipeline.
void registerPlacement(PassBuilder &builder) {
  builder.registerPipelineEarlySimplificationEPCallback(
      [](ModulePassManager &passes, OptimizationLevel level, ThinOrFullLTOPhase phase) {
        if (level == OptimizationLevel::O0 || phase == ThinOrFullLTOPhase::ThinLTOPostLink)
          return;
        if (RustPass *pass = octalias_early_pass())
          passes.addPass(createModuleToFunctionPassAdaptor(Early(pass)));
      });
  auto beforeLink = std::make_shared<bool>(false);
  builder.registerOptimizerEarlyEPCallback(
      [beforeLink](ModulePassManager &passes, OptimizationLevel level, ThinOrFullLTOPhase phase) {
        *beforeLink = phase == ThinOrFullLTOPhase::FullLTOPreLink;
        if (level == OptimizationLevel::O0)
          return;
        bool isThin = phase == ThinOrFullLTOPhase::ThinLTOPreLink;
        addFields(passes, Automatic(*beforeLink || isThin, level).pass.get());
        // This pipeline ends before the vectoriser, and the linker may not load the plugin.
        if (isThin)
          passes.addPass(createModuleToFunctionPassAdaptor(Automatic(true, level)));
      });
  builder.registerFullLinkTimeOptimizationEarlyEPCallback(
      [beforeLink](ModulePassManager &passes, OptimizationLevel level) {
        *beforeLink = false;
        if (level != OptimizationLevel::O0)
          addFields(passes, Automatic(false, level).pass.get());
      });
  builder.registerVectorizerStartEPCallback([beforeLink](FunctionPassManager &passes, OptimizationLevel level) {
    if (level != OptimizationLevel::O0)
      passes.addPass(Automatic(*beforeLink, level));
  });
}

// Our alias scopes hold for one call, so they go once the vectoriser has read them, and before a pipeline inlines.
void registerScopeRemoval(PassBuilder &builder) {
  auto dropScopes = [] { return Octalias(octalias_named_pass(text("octalias-drop-scopes"), false)); };
  builder.registerPipelineStartEPCallback([dropScopes](ModulePassManager &passes, OptimizationLevel level) {
    if (level != OptimizationLevel::O0)
      passes.addPass(createModuleToFunctionPassAdaptor(dropScopes()));
  });
  builder.registerVectorizerEndEPCallback([dropScopes](FunctionPassManager &passes, OptimizationLevel level) {
    if (level != OptimizationLevel::O0)
      passes.addPass(dropScopes());
  });
}

// Loop passes that keep to the loops with a property, and to those directly around them.
struct OnMarkedLoops : PassInfoMixin<OnMarkedLoops> {
  LoopPassManager passes;

  PreservedAnalyses run(Loop &loop, LoopAnalysisManager &analyses, LoopStandardAnalysisResults &results,
                        LPMUpdater &updater) {
    auto isMarked = [](const Loop *loop) { return findOptionMDForLoop(loop, "octalias.fresh") != nullptr; };
    if (!isMarked(&loop) && none_of(loop.getSubLoops(), isMarked))
      return PreservedAnalyses::all();
    return passes.run(loop, analyses, results, updater);
  }
};

} // namespace

extern "C" void octalias_register(PassBuilder &builder) {
  registerNames(builder);
  registerPlacement(builder);
  registerScopeRemoval(builder);
  builder.registerPipelineStartEPCallback([](ModulePassManager &passes, OptimizationLevel) {
    if (RustPass *pass = octalias_first_pass())
      passes.addPass(Octalias(pass));
  });
}

extern "C" bool octalias_run_passes(Host *host, Function *function, Text pipeline) {
  FunctionPassManager passes;
  PassBuilder builder;
  // `fresh<a;b>` runs the loop passes a and b on the marked loops.
  builder.registerPipelineParsingCallback([&](StringRef name, LoopPassManager &outer, auto) {
    OnMarkedLoops marked;
    if (!name.consume_front("fresh<") || !name.consume_back(">"))
      return false;
    for (StringRef inner : split(name, ';'))
      if (errorToBool(builder.parsePassPipeline(marked.passes, inner)))
        return false;
    outer.addPass(std::move(marked));
    return true;
  });
  if (errorToBool(builder.parsePassPipeline(passes, pipeline)))
    return false;
  passes.run(*function, *host);
  return true;
}
