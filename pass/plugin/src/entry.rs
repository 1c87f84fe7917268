//! The plugin's entry point, and the calls that the shim makes into Rust. No panic crosses them.

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::Once;

use crate::containment::{contain, print};
use crate::llvm::{Function, Host, Module, Text};
use crate::pass::Pass;
use crate::transform::{Placement, Stage};

/// LLVM's `PassPluginLibraryInfo`, version 2.
#[repr(C)]
struct PluginInfo {
    api_version: u32,
    name: *const c_char,
    version: *const c_char,
    register: unsafe extern "C" fn(*mut c_void),
    before_code_generation: *const c_void,
}

unsafe extern "C" {
    fn octalias_register(pass_builder: *mut c_void);
}

#[unsafe(export_name = "llvmGetPassPluginInfo")]
extern "C" fn plugin_info() -> PluginInfo {
    PluginInfo {
        api_version: 2,
        name: c"octalias".as_ptr(),
        version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
        register: octalias_register,
        before_code_generation: ptr::null(),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn octalias_named_pass(name: Text, in_module_pipeline: bool) -> Option<Box<Pass>> {
    // SAFETY: the shim holds the name for the length of the call.
    match Pass::named(&unsafe { name.to_owned() })? {
        Ok(pass) => (in_module_pipeline || !pass.is_module_pass()).then(|| Box::new(pass)),
        Err(error) => {
            // LLVM tries a name at each level of a pipeline before it gives up.
            static REPORTED: Once = Once::new();
            REPORTED.call_once(|| print(&format!("octalias: {error}\n")));
            None
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn octalias_automatic_pass(before_link: bool, for_size: bool) -> Box<Pass> {
    let placement = if before_link { Placement::BeforeLink } else { Placement::BeforeVectoriser };
    Box::new(Pass::automatic(Stage { placement, for_size }))
}

#[unsafe(no_mangle)]
extern "C" fn octalias_first_pass() -> Option<Box<Pass>> {
    Pass::first().map(Box::new)
}

#[unsafe(no_mangle)]
extern "C" fn octalias_early_pass() -> Option<Box<Pass>> {
    Pass::early().ok().map(Box::new)
}

#[unsafe(no_mangle)]
extern "C" fn octalias_fields_pass(ahead_of: &Pass) -> Option<Box<Pass>> {
    ahead_of.fields().map(Box::new)
}

#[unsafe(no_mangle)]
extern "C" fn octalias_pass_name(pass: &Pass) -> Text {
    pass.name().into()
}

#[unsafe(no_mangle)]
extern "C" fn octalias_is_module_pass(pass: &Pass) -> bool {
    pass.is_module_pass()
}

#[unsafe(no_mangle)]
extern "C" fn octalias_run_on_function(pass: &mut Pass, host: Host, function: Function) -> bool {
    contain(|| format!("`{}`", function.name()), || pass.run_on_function(host, function)).unwrap_or(true)
}

#[unsafe(no_mangle)]
extern "C" fn octalias_run_on_module(pass: &mut Pass, host: Host, module: Module) -> bool {
    contain(|| "the module".into(), || pass.run_on_module(host, module)).unwrap_or(true)
}

#[unsafe(no_mangle)]
extern "C" fn octalias_drop_pass(pass: Box<Pass>) {
    contain(|| "the statistics".into(), || drop(pass));
}
