//! When a library function may run the program's own code before it returns.

use super::name;
use crate::llvm;

/// Functions that run none of the program's code, though their attributes do not say so. Any other may: a system call
/// through a signal handler, a stream through its own reader or writer, `qsort` through its comparison.
#[rustfmt::skip]
const LEAVES: &[&str] = &[
    "memcpy", "memmove", "mempcpy", "memccpy", "memset", "memcmp", "memchr", "memrchr", "bcopy", "bzero",
    "explicit_bzero", "bcmp", "swab", "strcpy", "stpcpy", "strncpy", "stpncpy", "strlcpy", "strcat", "strncat", "strlcat",
    "strdup", "strndup", "strtok", "strtok_r", "strcoll", "strxfrm", "strftime", "strcasecmp", "strncasecmp",
    "wmemcpy", "wmemmove", "wmemset", "wmemcmp", "wcscpy", "wcpcpy", "wcsncpy", "wcpncpy", "wcscat", "wcsncat",
    "mbstowcs", "wcstombs", "sprintf", "snprintf", "vsprintf", "vsnprintf", "swprintf", "vswprintf", "sscanf", "vsscanf",
    "atoi", "atol", "atoll", "atof", "strtol", "strtoul", "strtoll", "strtoull", "strtof", "strtod", "strtold",
    "rand", "srand", "random", "srandom", "time", "clock", "gettimeofday", "mktime", "getenv", "posix_memalign",
    "memalign", "frexp", "frexpf", "modf", "modff", "lgamma", "lgammaf",
];

/// Functions that give the library code to run later.
#[rustfmt::skip]
const HOOKS: &[&str] = &[
    "signal", "__sysv_signal", "sysv_signal", "bsd_signal", "sigset", "sigaction", "fopencookie", "funopen",
    "register_printf_specifier", "register_printf_function", "pthread_atfork", "_ZSt15set_new_handlerPFvvE",
];

/// The library's own functions that a program may replace.
const REPLACEABLE: [&str; 8] = ["malloc", "calloc", "realloc", "free", "_Znwm", "_Znam", "_ZdlPv", "_ZdlPvm"];

/// Whether a definition of this symbol takes the place of one that the library itself calls.
pub fn is_replacement(symbol: &str) -> bool {
    REPLACEABLE.contains(&symbol)
}

/// Whether a module shows a way for the library to get at the program's code. Any function whose address is taken may
/// end up as a handler.
pub fn has_callbacks(module: llvm::Module) -> bool {
    module.functions().any(|function| {
        let names: &[&str] = if function.has_body() { &REPLACEABLE } else { HOOKS };
        // Each function that handles exceptions names the personality routine.
        let is_runtime = !function.has_body() && function.as_value().users().all(|user| user.as_function().is_some());
        names.contains(&function.name().as_str()) || (function.has_address_taken() && !is_runtime)
    })
}

/// Whether a library function is handed the program's own code to run, or may wait for another thread that does.
pub fn takes_control(call: llvm::Value) -> bool {
    let is_runtime =
        |name: &str| ["__cxa", "__atomic", "__kmpc", "coro", "qsort"].iter().any(|start| name.starts_with(start));
    name(call).is_some_and(|name| is_runtime(&name))
}

/// Whether a library function is sure to run no code of the program before it returns.
pub fn is_leaf(call: llvm::Value) -> bool {
    call.intrinsic().is_some() || name(call).is_some_and(|name| LEAVES.contains(&name.as_str()))
}
