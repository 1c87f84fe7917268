//! The command line. Its comments are the help, the man pages and the completions.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use octalias_options::{Options, VARIABLE};

/// Proves facts about array indices: bounds reports, vectorised loops and fewer run-time checks
#[derive(Parser)]
#[command(name = "octalias", version, after_long_help = environment_help())]
pub struct Cli {
    /// Options of the analysis, such as 'effort=high,no-split'
    #[arg(long, global = true, value_name = "WORDS", long_help = options_help(), verbatim_doc_comment)]
    pub options: Option<String>,

    #[command(subcommand)]
    pub task: Task,
}

#[derive(Subcommand)]
pub enum Task {
    /// Report which array accesses are in bounds and which loops are parallel
    #[command(after_help = "Exits 0 if nothing is out of bounds, 1 if something is, 2 if an input was not analysed.")]
    Check(Check),
    /// Run clang with the plugin: CC="octalias cc"
    Cc(PassedOn),
    /// Run clang++ with the plugin: CXX="octalias c++"
    #[command(name = "c++")]
    Cxx(PassedOn),
    /// Make octalias-cc and octalias-c++, compilers of one word, as links to this command
    LinkCompilers {
        /// Where to make them [default: beside this command]
        folder: Option<PathBuf>,
    },
    /// Run cargo with the plugin loaded into rustc
    Cargo(PassedOn),
    /// Find the compilers, try the plugin in each, and say how to mend what is wrong
    Doctor,
    /// Print the path of the plugin, for -fpass-plugin and its like
    PluginPath,
    /// Print a completion script
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(hide = true)]
    Man { folder: PathBuf },
}

#[derive(Args)]
#[command(disable_help_flag = true)]
pub struct PassedOn {
    /// Arguments of the tool
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_hint = ValueHint::AnyPath)]
    pub arguments: Vec<OsString>,
}

#[derive(Args)]
pub struct Check {
    /// C, C++, .ll or .bc files; with --project, the files of the project to check
    #[arg(value_name = "FILE", required_unless_present = "project")]
    pub files: Vec<PathBuf>,

    /// Check a project: its compile_commands.json, or the folder that holds it
    #[arg(short, long, value_name = "BUILD")]
    pub project: Option<PathBuf>,

    /// Analyse the files together, as one program or library
    ///
    /// Sizes and ranges then cross from file to file. Code outside the files is taken to use only `main`, or else what
    /// the library's public headers name.
    #[arg(long, conflicts_with = "nests")]
    pub whole_program: bool,

    /// The form of the report [default: text]
    #[arg(long, value_enum)]
    pub format: Option<Format>,

    /// Write the report to a file; - is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// List every finding, not only overruns and possible overruns
    #[arg(long)]
    pub all: bool,

    /// List loops too
    #[arg(long)]
    pub loops: bool,

    /// List each nest's dependences, and what the pass does with it
    ///
    /// A dependence has a direction (<, =, > or *) or a distance for each loop around both accesses. The pass's
    /// remarks come from one more compile, at the -O level of the compiler flags, or at -O2 if they do not optimise.
    #[arg(long)]
    pub nests: bool,

    /// Fail on possible overruns too
    #[arg(long)]
    pub strict: bool,

    /// Accept the findings that this file has, so that only new ones are listed and fail
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,

    /// Accept all overruns and possible overruns, and write them to this file for --baseline
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,

    /// Files to analyse at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,

    /// Flags for the compiler, such as -I and -D
    #[arg(last = true, value_name = "COMPILER FLAGS")]
    pub flags: Vec<String>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Sarif,
    Html,
}

fn options_help() -> String {
    format!("Options of the analysis, separated by commas. They add to those in {VARIABLE}.\n\n{}", Options::help())
}

fn environment_help() -> String {
    format!(
        "Environment:\n  \
         {VARIABLE}  options of the analysis, as for --options\n  \
         OCTALIAS_CLANG    the clang to run, instead of the one on the PATH\n  \
         OCTALIAS_OPT      the opt to run\n  \
         OCTALIAS_LINK     the llvm-link to run\n  \
         OCTALIAS_LIBOMP   the OpenMP runtime to link under the option `threads`\n  \
         XDG_CACHE_HOME    where the plugin is unpacked (default: ~/.cache)\n  \
         NO_COLOR          turns colour off"
    )
}
