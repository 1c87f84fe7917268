//! Compiles the C++ shim against LLVM's headers. Nothing of LLVM is linked: the host compiler supplies it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const LLVM_MAJOR: &str = include_str!("../../llvm-version").trim_ascii();

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=shim");
    println!("cargo::rerun-if-env-changed=LLVM_CONFIG");
    if let Err(error) = build_shim() {
        println!("cargo::error={error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// The version and the include folder of the LLVM that `llvm_config` belongs to, if it is the right one.
fn ask(llvm_config: &str) -> Option<(String, PathBuf)> {
    let output = Command::new(llvm_config).args(["--version", "--includedir"]).output().ok()?;
    let output = String::from_utf8(output.stdout).ok()?;
    let (version, headers) = output.trim().split_once('\n')?;
    let usable = version.starts_with(&format!("{LLVM_MAJOR}.")) && Path::new(headers).join("llvm/IR").exists();
    usable.then(|| (version.into(), headers.into()))
}

fn find_llvm() -> Result<(String, PathBuf)> {
    let candidates = match env::var("LLVM_CONFIG") {
        Ok(path) => vec![path],
        Err(_) => vec![format!("llvm-config-{LLVM_MAJOR}"), "llvm-config".into()],
    };
    candidates.iter().find_map(|candidate| ask(candidate)).ok_or_else(|| {
        let tried = candidates.join(" or ");
        format!(
            "the headers of LLVM {LLVM_MAJOR} were not found with {tried}: install llvm-{LLVM_MAJOR}-dev, \
             or set LLVM_CONFIG to the llvm-config of LLVM {LLVM_MAJOR}"
        )
        .into()
    })
}

fn build_shim() -> Result<()> {
    let (version, headers) = find_llvm()?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").opt_level(1).debug(false).define("NDEBUG", None);
    build.flags(["-fno-rtti", "-fno-exceptions", "-isystem"]).flag(&headers);
    let compiler = build.try_get_compiler()?;

    let mut sources = fs::read_dir("shim")?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "cpp"));
    sources.sort();
    let header = fs::read("shim/shim.h")?;
    for source in sources {
        // LLVM's headers take seconds to parse, so an object is named after its inputs and made once.
        let mut inputs = DefaultHasher::new();
        (fs::read(&source)?, &header, &version, compiler.path(), compiler.args()).hash(&mut inputs);
        let object = out.join(format!("{:016x}.o", inputs.finish()));
        if !object.exists() {
            let partial = out.join("partial.o");
            let status = compiler.to_command().arg("-c").arg(&source).arg("-o").arg(&partial).status();
            if !status.map_err(|error| format!("cannot run {}: {error}", compiler.path().display()))?.success() {
                return Err(format!("{} does not compile", source.display()).into());
            }
            fs::rename(partial, &object)?;
        }
        build.object(object);
    }
    Ok(build.try_compile("shim")?)
}
