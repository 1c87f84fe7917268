//! Embeds the plugin in the command, because `cargo install` copies nothing but binaries.
//!
//! The command depends on the plugin's package, so Cargo builds the plugin first, once, and rebuilds the command when it
//! changes. Stable Cargo does not tell a crate where a dependency's shared library is, and a build script runs too
//! early to look. A macro runs inside rustc, whose `--extern` argument names the rlib that lies beside it.

#![forbid(unsafe_code)]

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;
use std::{env, fs};

use proc_macro::TokenStream;

/// Expands to `(&[u8], u64)`: the plugin's shared library, and a digest of it.
#[proc_macro]
pub fn plugin(_: TokenStream) -> TokenStream {
    let code = embed().unwrap_or_else(|error| format!("compile_error!({error:?})"));
    code.parse().expect("the expansion is made of literals")
}

fn embed() -> Result<String, String> {
    let arguments = rustc_arguments();
    // `cargo check` and editors build no library, and no command that could miss it.
    if !arguments.iter().any(|argument| argument.starts_with("--emit=") && argument.contains("link")) {
        return Ok("(&[], 0)".into());
    }
    let rlib = arguments.iter().find_map(|argument| argument.strip_prefix("octalias="));
    let library = Path::new(rlib.ok_or("the crate must depend on octalias-plugin")?);
    let library = std::path::absolute(library.with_extension(env::consts::DLL_EXTENSION)).map_err(|e| e.to_string())?;
    let mut digest = DefaultHasher::new();
    digest.write(&fs::read(&library).map_err(|error| format!("cannot read {}: {error}", library.display()))?);
    Ok(format!("(include_bytes!({library:?}), {})", digest.finish()))
}

/// The command line of rustc, with argument files read.
fn rustc_arguments() -> Vec<String> {
    let expand = |argument: String| match argument.strip_prefix('@').and_then(|file| fs::read_to_string(file).ok()) {
        Some(lines) => lines.lines().map(String::from).collect(),
        None => vec![argument],
    };
    env::args_os().flat_map(|argument| expand(argument.to_string_lossy().into_owned())).collect()
}
