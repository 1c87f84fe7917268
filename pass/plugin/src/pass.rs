//! The passes that the plugin offers, and their names in a pipeline.

use octalias_options::{Error, Options};

use crate::containment::print;
use crate::driver::Driver;
use crate::findings;
use crate::llvm::{Function, Host, Module};
use crate::print::invariants;
use crate::transform::loops::explain_leftovers;
use crate::transform::{Placement, Stage};
use crate::verify::instrument_verdicts;

/// The name of the pass that removes our alias scopes. It also says which parallel loops are still scalar.
const DROP_SCOPES: &str = "octalias-drop-scopes";

/// The name of the run ahead of LLVM's reassociation.
const EARLY: &str = "octalias-early";

/// The name of the pass over a whole module, which goes ahead of that over its functions.
const FIELDS: &str = "octalias-fields";

pub struct Pass {
    /// As a pipeline spells it.
    name: String,
    kind: Kind,
}

enum Kind {
    Optimise(Box<Driver>),
    Fields(Box<Driver>),
    DropScopes,
    Print(Options),
    Report(Options),
    VerifyReport(Options),
    /// Fails the compilation with this message, once.
    Invalid(Option<String>),
}

impl Pass {
    /// The pass that `name` stands for in `-passes=`, if it is one of ours.
    pub fn named(name: &str) -> Option<Result<Self, Error>> {
        if name == DROP_SCOPES {
            return Some(Ok(Self { name: name.into(), kind: Kind::DropScopes }));
        }
        if name == EARLY {
            return Some(Self::early());
        }
        let options = |base: &str| {
            let rest = name.strip_prefix(base)?;
            let words = if rest.is_empty() { rest } else { rest.strip_prefix('<')?.strip_suffix('>')? };
            Some(Options::from_env().and_then(|options| options.with(words)))
        };
        let stage = Stage { placement: Placement::Named, for_size: false };
        let report =
            |options: Options| if options.verify_report { Kind::VerifyReport(options) } else { Kind::Report(options) };
        let kind = None
            .or_else(|| Some(options("octalias")?.map(|options| Kind::Optimise(Driver::new(options, stage).into()))))
            .or_else(|| Some(options(FIELDS)?.map(|options| Kind::Fields(Driver::new(options, stage).into()))))
            .or_else(|| Some(options("octalias-report")?.map(report)))
            .or_else(|| Some(options("print<octalias>")?.map(Kind::Print)))?;
        Some(kind.map(|kind| Self { name: name.into(), kind }))
    }

    /// The pass that joins a compiler's own pipeline.
    pub fn automatic(stage: Stage) -> Self {
        let kind = match Options::from_env() {
            Ok(options) => Kind::Optimise(Driver::new(options, stage).into()),
            Err(error) => Kind::Invalid(Some(format!("octalias: {error}"))),
        };
        Self { name: "octalias".into(), kind }
    }

    /// The pass that removes checks while the sums in their tests still have their `nsw`.
    pub fn early() -> Result<Self, Error> {
        let stage = Stage { placement: Placement::Early, for_size: false };
        Ok(Self { name: EARLY.into(), kind: Kind::Optimise(Driver::new(Options::from_env()?, stage).into()) })
    }

    /// The pass that goes ahead of this one, where a pipeline has room for one over the module.
    pub fn fields(&self) -> Option<Self> {
        let Kind::Optimise(driver) = &self.kind else { return None };
        let words = self.name.strip_prefix("octalias").filter(|_| self.name != EARLY)?;
        Some(Self { name: format!("{FIELDS}{words}"), kind: Kind::Fields(driver.twin().into()) })
    }

    /// The pass that starts a compiler's own pipeline, if the options ask for one.
    pub fn first() -> Option<Self> {
        let options = Options::from_env().ok().filter(|options| options.verify_report)?;
        Some(Self { name: "octalias-report<verify-report>".into(), kind: Kind::VerifyReport(options) })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the pass takes a whole module, not one function at a time.
    pub fn is_module_pass(&self) -> bool {
        matches!(self.kind, Kind::Fields(_) | Kind::Report(_) | Kind::VerifyReport(_))
    }

    /// Returns whether the function may have changed.
    pub fn run_on_function(&mut self, host: Host, function: Function) -> bool {
        match &mut self.kind {
            Kind::Optimise(driver) => driver.optimise(host, function),
            Kind::DropScopes => {
                explain_leftovers(host, function);
                function.drop_scopes()
            }
            Kind::Print(options) => {
                print(&invariants(host, function, options));
                false
            }
            Kind::Fields(_) | Kind::Report(_) | Kind::VerifyReport(_) => false,
            Kind::Invalid(message) => {
                if let Some(message) = message.take() {
                    function.module().error(&message);
                }
                false
            }
        }
    }

    /// Returns whether the module may have changed.
    pub fn run_on_module(&mut self, host: Host, module: Module) -> bool {
        match &mut self.kind {
            Kind::Fields(driver) => return driver.optimise_fields(host, module),
            Kind::Report(options) => findings::print_report(host, module, options),
            Kind::VerifyReport(options) => {
                let mut verdicts = Vec::new();
                findings::report(host, module, options, &mut verdicts);
                instrument_verdicts(host, module, verdicts);
            }
            _ => {
                return module
                    .definitions()
                    .fold(false, |changed, function| self.run_on_function(host, function) | changed);
            }
        }
        true
    }
}
