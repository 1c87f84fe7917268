//! Saves a failure as a folder that reproduces it without the campaign.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::build::Plugin;
use super::case::Case;
use super::trial::{DRIVER, Trial};
use crate::tools::llvm;

/// Writes a folder under `parent`. Gives its path, and what goes wrong.
pub fn save(trial: Trial, cases: &[Case], plugin: Plugin, parent: &Path) -> Result<(PathBuf, String)> {
    let folder = parent.join(format!("program-{}-{}", cases[0].seed(), trial.build.pipeline));
    let message = describe(trial, cases, plugin);
    fs::create_dir_all(&folder)?;
    let more =
        [("driver.c", DRIVER.into()), ("failure.txt", format!("{message}\n")), ("run.sh", script(trial, plugin)?)];
    for (name, text) in trial.files(cases).into_iter().chain(more) {
        fs::write(folder.join(name), text)?;
    }
    fs::set_permissions(folder.join("run.sh"), fs::Permissions::from_mode(0o755))?;
    Ok((folder, message))
}

fn describe(trial: Trial, cases: &[Case], plugin: Plugin) -> String {
    let findings = match trial.run(cases, plugin) {
        Ok(findings) => findings,
        Err(error) => {
            // What follows the request for a bug report is a stack trace.
            let message = format!("the build breaks: {error:#}");
            let cause = message.split("PLEASE submit").next().unwrap_or_default();
            return cause.trim_end().replace('\n', "\n  ");
        }
    };
    let Some(mismatch) = findings.mismatches.first() else { return "it went wrong once, and not again".into() };
    let case = &cases[mismatch.case];
    let mut message = format!("a wrong result of program {} on {}", case.seed(), case.describe(mismatch.run));
    message += &format!("\n  expected: {}\n  found:    {}", case.outcomes()[mismatch.run], mismatch.found);
    if let Some(claim) = findings.messages.lines().find(|line| line.contains("wrong claim")) {
        message += &format!("\n  {claim}");
    }
    if plugin != Plugin::Absent && cases.len() == 1 {
        for remark in trial.run(cases, Plugin::Remarking).unwrap_or_default().remarks() {
            message += &format!("\n  remark:   {remark}");
        }
    }
    message
}

fn script(trial: Trial, plugin: Plugin) -> Result<String> {
    let steps = |plugin| {
        let mut steps = trial.build.commands(plugin);
        steps.extend(
            trial.build.run_commands("./driver").iter().map(|run| format!("{run} > found; diff expected found")),
        );
        steps.join("\n")
    };
    let tested = trial.bench.path("liboctalias.so").canonicalize()?;
    let mut script = format!(
        "#!/bin/sh\n\
         # Usage: run.sh [PLUGIN]. Fails if the program does not build, or does not print what is expected.\n\
         set -eux\n\
         plugin=$(realpath \"${{1:-{}}}\")\n\
         cd \"$(dirname \"$0\")\"\n\
         ln -sf \"$plugin\" liboctalias.so\n\
         {} -O2 -rdynamic driver.c -o driver\n\n\
         # Without the plugin.\n{}\n",
        tested.display(),
        llvm("clang"),
        steps(Plugin::Absent),
    );
    if plugin != Plugin::Absent {
        // The compiler goes on after an internal error, and only warns.
        script += &format!("\n# With it. No warning may tell of an internal error.\n{}\n", steps(plugin));
    }
    Ok(script)
}
