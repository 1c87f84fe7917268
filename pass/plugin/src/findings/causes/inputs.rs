//! The functions of the C and C++ libraries that bring input into a program, and those that hand it on.

use crate::findings::describe::via;
use crate::findings::is_system;
use crate::findings::names::Names;
use crate::llvm::Value;

/// What a library function does with input, besides computing its result from its arguments. Numbers are those of
/// arguments.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// Its result, or what that points to, is input.
    Returns,
    /// So is what it writes through one argument.
    Fills(usize),
    /// So is what it writes through each argument from this one on.
    Scans(usize),
    /// So is the buffer whose address it writes through its first argument.
    Allocates,
    /// It writes through its first argument what the others hold.
    Copies,
    /// It writes through each argument from the third on what the first holds.
    Parses,
}

const ROLES: &[(&[&str], Role)] = &[
    (&["getc", "fgetc", "getchar", "getw", "getwc", "fgetwc", "getwchar", "istream::get"], Role::Returns),
    (&["getenv", "secure_getenv", "readline", "readdir", "getpass"], Role::Returns),
    (&["fread", "fgets", "fgetws", "gets"], Role::Fills(0)),
    (&["read", "pread", "pread64", "recv", "recvfrom", "readlink"], Role::Fills(1)),
    (&["istream::read", "istream::readsome", "istream::getline", "operator>>"], Role::Fills(1)),
    (&["scanf", "wscanf"], Role::Scans(1)),
    (&["fscanf", "fwscanf"], Role::Scans(2)),
    (&["getline", "getdelim"], Role::Allocates),
    (&["memcpy", "memmove", "mempcpy", "strcpy", "stpcpy", "strncpy", "strlcpy"], Role::Copies),
    (&["strcat", "strncat", "strlcat", "sprintf", "snprintf"], Role::Copies),
    (&["sscanf"], Role::Parses),
];

/// How `istream::operator>>` starts, for each type of number.
const EXTRACTION: &str = "_ZNSirsER";

/// The function that a call makes, as a reader knows it.
pub(super) fn callee_name(call: Value) -> Option<String> {
    let callee = call.callee()?;
    if callee.name().starts_with(EXTRACTION) {
        return Some("operator>>".into());
    }
    via(call).or_else(|| Some(Names::of_function(callee)))
}

pub(super) fn role(call: Value) -> Option<Role> {
    let name = call.callee().filter(|&callee| !callee.has_body() || is_system(callee)).and(callee_name(call))?;
    Some(ROLES.iter().find(|entry| entry.0.contains(&name.trim_end_matches("_unlocked")))?.1)
}
