//! Runs each file under `cases/` by its `RUN:` lines, as LLVM's `lit` would. `README.md` has the conventions.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};

const LLVM_MAJOR: &str = include_str!("../llvm-version").trim_ascii();
const EXTENSIONS: [&str; 4] = ["ll", "c", "cpp", "rs"];
const SECONDS_PER_COMMAND: &str = "300";

struct Case {
    name: String,
    path: PathBuf,
    commands: Vec<String>,
}

/// Where the tools under test and LLVM's own are.
struct Tools {
    built: PathBuf,
    llvm: PathBuf,
}

fn main() -> Result<ExitCode, Failed> {
    let arguments = Arguments::from_args();
    let cases = cases(&Path::new(env!("CARGO_MANIFEST_DIR")).join("cases"))?;
    let tools = Arc::new(Tools::find()?);
    let mut packages = Vec::new();
    let trials = cases.into_iter().map(|case| {
        let package =
            if case.commands.iter().any(|c| c.contains("%octalias")) { "octalias" } else { "octalias-plugin" };
        let tools = tools.clone();
        let trial = Trial::test(case.name.clone(), move || case.run(&tools));
        if !arguments.list && !arguments.is_filtered_out(&trial) && !packages.contains(&package) {
            packages.push(package);
        }
        trial
    });
    let trials = trials.collect();
    tools.build(&packages)?;
    Ok(libtest_mimic::run(&arguments, trials).exit_code())
}

fn cases(root: &Path) -> Result<Vec<Case>, Failed> {
    let (mut pending, mut cases) = (vec![root.to_owned()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() && !path.ends_with("inputs") {
            pending.extend(fs::read_dir(&path)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, Failed>>()?);
        } else if path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known)) {
            let name = path.strip_prefix(root)?.display().to_string();
            cases.push(Case { name, commands: commands(&fs::read_to_string(&path)?), path });
        }
    }
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(cases)
}

/// A `RUN:` line that ends in a backslash goes on in the next.
fn commands(text: &str) -> Vec<String> {
    let lines: Vec<_> = text.lines().filter_map(|line| Some(line.split_once("RUN:")?.1.trim())).collect();
    lines.join("\n").replace("\\\n", " ").lines().map(String::from).collect()
}

fn quoted(path: &Path) -> Result<String, Failed> {
    Ok(shlex::try_quote(&path.to_string_lossy())?.into_owned())
}

/// What a command prints, if it succeeds.
fn output(command: &mut Command, shown: &str) -> Result<String, Failed> {
    let output = command.output().map_err(|error| format!("cannot run {shown}: {error}"))?;
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    // A contained panic leaves the status alone, and a test that nothing is proved would pass by it.
    if !output.status.success() || errors.contains("after an internal error") {
        return Err(format!("{shown}\n{}\n{out}{errors}", output.status).into());
    }
    Ok(out.into_owned())
}

impl Tools {
    fn find() -> Result<Self, Failed> {
        let config = env::var("LLVM_CONFIG").unwrap_or(format!("llvm-config-{LLVM_MAJOR}"));
        let llvm = output(Command::new(&config).arg("--bindir"), &config)?.trim().into();
        // This program is in `target/<profile>/deps`.
        let built = env::current_exe()?.ancestors().nth(2).ok_or("the test is not in a target folder")?.into();
        Ok(Self { built, llvm })
    }

    /// `cargo test` builds neither another package's binary nor a `cdylib`.
    fn build(&self, packages: &[&str]) -> Result<(), Failed> {
        let Some(package) = packages.iter().min() else { return Ok(()) };
        let profile = self.built.file_name().filter(|folder| *folder != "debug").unwrap_or("dev".as_ref());
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--package", "octalias-plugin", "--package", package, "--profile"]).arg(profile);
        cargo.arg("--target-dir").arg(self.built.parent().ok_or("the test is not in a target folder")?);
        if cargo.status()?.success() { Ok(()) } else { Err("the build failed".into()) }
    }
}

impl Case {
    fn run(&self, tools: &Tools) -> Result<(), Failed> {
        if self.commands.is_empty() {
            return Err("the file has no RUN: line".into());
        }
        let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("llvm-tests").join(&self.name);
        if scratch.exists() {
            fs::remove_dir_all(&scratch)?;
        }
        fs::create_dir_all(&scratch)?;
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([tools.llvm.clone()].into_iter().chain(env::split_paths(&inherited)))?;
        for command in &self.commands {
            let (command, is_snapshot) = command.strip_suffix("| %snapshot").map_or((&**command, false), |c| (c, true));
            let command = self.substitute(command, tools, &scratch)?;
            let mut shell = Command::new("timeout");
            shell.args([SECONDS_PER_COMMAND, "bash", "-o", "pipefail", "-c", &command]).current_dir(&scratch);
            shell.env("PATH", &path).env("RUSTC_BOOTSTRAP", "1").env_remove("OCTALIAS_OPTIONS");
            let printed = output(&mut shell, &command)?;
            if is_snapshot {
                let name = self.name.replace(['/', '.'], "_");
                insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                    insta::assert_snapshot!(name, printed);
                });
            }
        }
        Ok(())
    }

    fn substitute(&self, command: &str, tools: &Tools, scratch: &Path) -> Result<String, Failed> {
        let plugin = quoted(&tools.built.join("liboctalias.so"))?;
        let rustc = "rustc --edition=2021";
        let substitutions = [
            ("%plain-clang", "clang".into()),
            ("%plain-rustc", rustc.into()),
            ("%opt", format!("opt -load-pass-plugin={plugin}")),
            ("%clang", format!("clang -fpass-plugin={plugin}")),
            ("%rustc", format!("{rustc} -Zllvm-plugins={plugin}")),
            ("%octalias", quoted(&tools.built.join("octalias"))?),
            ("%plugin", plugin),
            ("%S", quoted(self.path.parent().ok_or("a case is in a folder")?)?),
            ("%s", quoted(&self.path)?),
            ("%t", quoted(&scratch.join("t"))?),
        ];
        Ok(substitutions.iter().fold(command.into(), |command: String, (from, to)| command.replace(from, to)))
    }
}
