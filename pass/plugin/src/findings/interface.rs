//! What code outside a whole program can name.
//!
//! A program with `main` has no other way in. Without one it is a library, whose interface is in its *public* headers:
//! those that name an external function which the library itself never uses, and all that those include.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::describe::is_replacement;
use super::names::Names;
use crate::llvm::{Function, Module, Value};

/// The C library writes these, even where an old program defines them itself.
const LIBRARY_VARIABLES: [&str; 9] =
    ["optarg", "optind", "opterr", "optopt", "environ", "signgam", "daylight", "timezone", "tzname"];

/// The headers whose structs no code outside the module knows.
#[derive(Default)]
pub struct PrivateHeaders(FxHashSet<PathBuf>);

impl PrivateHeaders {
    pub fn contains(&self, file: &str) -> bool {
        !self.0.is_empty() && Path::new(file).canonicalize().is_ok_and(|file| self.0.contains(&file))
    }
}

struct Header<'a> {
    words: FxHashSet<&'a str>,
    included: &'a [String],
}

/// If `octalias check` has linked the module as a whole program, makes all but its interface internal.
pub fn internalise(module: Module) -> PrivateHeaders {
    let nodes = module.string_lists("octalias.headers");
    if nodes.is_empty() {
        return PrivateHeaders::default();
    }
    let mut headers = FxHashMap::default();
    for node in &nodes {
        if let [path, words, included @ ..] = &node[..] {
            headers.insert(path.as_str(), Header { words: words.split(' ').collect(), included });
        }
    }
    let is_library = module.definitions().all(|function| function.name() != "main");
    let is_unused = |symbol: Value| symbol.users().next().is_none();
    let is_entry =
        |function: &Function| is_library && function.as_value().is_exported() && is_unused(function.as_value());
    let entries: Vec<String> = module.definitions().filter(is_entry).map(|it| word(it.as_value())).collect();
    let names_entry = |header: &Header| entries.iter().any(|entry| header.words.contains(entry.as_str()));
    let mut open: Vec<&str> = headers.iter().filter(|header| names_entry(header.1)).map(|header| *header.0).collect();
    let mut public = FxHashSet::default();
    while let Some(path) = open.pop() {
        if let Some(header) = headers.remove(path) {
            public.extend(header.words);
            open.extend(header.included.iter().map(String::as_str));
        }
    }

    // With no public header, nothing tells which of a library's symbols are its interface.
    let is_in_interface = |symbol: Value| {
        is_library && symbol.is_exported() && (public.is_empty() || public.contains(word(symbol).as_str()))
    };
    let variables = module.global_variables().filter(|variable| variable.initialiser().is_some());
    for symbol in module.definitions().map(Function::as_value).chain(variables) {
        let name = symbol.name();
        let is_called_by_name = name == "main"
            || LIBRARY_VARIABLES.contains(&name.as_str())
            || name.starts_with("llvm.")
            || is_replacement(&name);
        if !(is_called_by_name || is_unused(symbol) || symbol.linkage().replaceable || is_in_interface(symbol)) {
            symbol.make_internal();
        }
    }
    PrivateHeaders(headers.into_keys().filter(|_| !is_library || !public.is_empty()).map(PathBuf::from).collect())
}

/// If the module is a header that is checked by itself, opens what is `static` in it to the files that include it.
pub fn open_header(module: Module) {
    let name = module.name();
    let extension = name.rsplit_once('.').map_or("", |parts| parts.1);
    if ["h", "H", "hh", "hpp", "hxx", "h++"].contains(&extension) {
        // A literal or a function's own variable has a dot in its name.
        let symbols = module.definitions().map(Function::as_value).chain(module.global_variables());
        symbols.filter(|symbol| !symbol.name().contains('.')).for_each(Value::make_external);
    }
}

/// The identifier by which a header would name a symbol: `push` for `Stack<int>::push`.
fn word(symbol: Value) -> String {
    let declared = symbol.as_function().map(Names::of_function).or_else(|| Some(symbol.source_variable()?.0));
    let name = declared.unwrap_or_else(|| symbol.name());
    let mut depth = 0;
    let is_outermost = |&c: &char| {
        depth += i32::from(c == '<') - i32::from(c == '>');
        depth == 0
    };
    let name: String = name.chars().filter(is_outermost).collect();
    let mut words = name.rsplit("::").next().unwrap_or_default().split(|c: char| !c.is_alphanumeric() && c != '_');
    words.find(|word| !word.is_empty()).unwrap_or_default().into()
}
