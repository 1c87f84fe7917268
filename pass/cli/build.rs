//! Puts `octalias-cc` and `octalias-c++` beside the command in the build folder. Cargo cannot name a binary `c++`.

use std::env;
use std::os::unix::fs::symlink;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The command goes to PROFILE, and OUT_DIR is PROFILE/build/PACKAGE/out.
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let Some(profile) = out.ancestors().find(|folder| folder.ends_with("build")).and_then(|build| build.parent())
    else {
        return;
    };
    for name in ["octalias-cc", "octalias-c++"] {
        // It may be there already. Where it cannot be made, `octalias link-compilers` says why.
        _ = symlink("octalias", profile.join(name));
    }
}
