//! A generated program as C: the files that are analysed, and the instrumented text that runs.
//!
//! Each statement has a line of its own, so that a line names the same accesses in both.

use std::collections::HashSet;
use std::fmt::Write;

use fastrand::Rng;

/// The words of C, of its library and of outside.h. Every other word that starts with a letter is the program's.
const RESERVED: &str = "IN break call call_with calloc char const do double else exit \
    fgets for fread if input int jmp_buf keep long longjmp malloc memcpy memmove memset obtain offsetof poke qsort rand \
    realloc return scribble setjmp short signed size_t sizeof snprintf sprintf sscanf static stdin strcat strchr strcpy \
    strcspn strdup strlen strncat strncpy struct union unsigned void volatile while word";

/// How a program is cut into files, and how those are checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    OneFile,
    FilesApart,
    WholeProgram,
}

const HEADER: &str = "shared.h";
const LIBRARY: &str = "library.c";
const MAIN: &str = "main.c";

struct Line {
    depth: usize,
    text: String,
}

/// A definition or a declaration at the top level.
struct Item {
    name: String,
    lines: Vec<Line>,
    file: &'static str,
    is_static: bool,
}

pub struct Source {
    pub layout: Layout,
    items: Vec<Item>,
}

pub struct File {
    pub name: &'static str,
    pub text: String,
    /// For each line, its number in the whole program, if it has one there.
    pub lines: Vec<Option<usize>>,
}

/// Words, string and character literals, and single other characters.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.chars().next()? {
            quote @ ('"' | '\'') => text[1..].find(quote)? + 2,
            _ => text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()).max(1),
        };
        let token;
        (token, text) = text.split_at(length);
        Some(token)
    })
}

fn is_name(token: &str) -> bool {
    token.starts_with(char::is_alphabetic) && !RESERVED.split(' ').any(|word| word == token)
}

/// Breaks after each statement, and around the braces of blocks and of structs.
fn lines(text: &str) -> Vec<Line> {
    let (mut lines, mut line, mut depth, mut brackets) = (Vec::new(), String::new(), 0, 0);
    for token in tokens(text) {
        let before = line.trim_end();
        // An initialiser, or a compound literal.
        let opens_value = before.ends_with('=') || (before.ends_with(')') && before.contains("= (struct"));
        line += token;
        match token {
            "(" => brackets += 1,
            "{" if brackets > 0 || opens_value => brackets += 1,
            ")" | "}" if brackets > 0 => brackets -= 1,
            "{" | "}" | ";" if brackets == 0 => {
                depth -= usize::from(token == "}");
                let text = String::from(std::mem::take(&mut line).trim());
                match lines.last_mut() {
                    Some(Line { text: last, depth: 0 }) if text == ";" && last == "}" => last.push(';'),
                    Some(Line { text: last, .. }) if text.starts_with("else") || is_loop_end(&text) => {
                        *last += &format!(" {text}");
                    }
                    _ if text == ";" => {}
                    _ => lines.push(Line { depth, text }),
                }
                depth += usize::from(token == "{");
            }
            _ => {}
        }
    }
    lines
}

fn is_loop_end(statement: &str) -> bool {
    statement.starts_with("while") && statement.ends_with(';')
}

impl Item {
    fn new(lines: Vec<Line>) -> Self {
        let head: Vec<_> = tokens(&lines[0].text).filter(|token| *token != " ").collect();
        let name = head.windows(2).find(|pair| is_name(pair[0]) && "([=;{)".contains(pair[1]));
        Self { name: name.expect("an item has a name")[0].into(), lines, file: MAIN, is_static: false }
    }

    fn head(&self) -> &str {
        &self.lines[0].text
    }

    fn is_type(&self) -> bool {
        self.head().ends_with('{') && !self.head().contains('(')
    }

    fn is_function(&self) -> bool {
        self.head().ends_with(") {")
    }

    fn tokens(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().flat_map(|line| tokens(&line.text)).filter(|token| *token != " ")
    }

    fn mentions(&self, name: &str) -> bool {
        self.tokens().any(|token| token == name)
    }

    /// Whether it needs the definition of some struct.
    fn looks_into_structs(&self) -> bool {
        let tokens: Vec<_> = self.tokens().collect();
        tokens.windows(3).any(|run| match run {
            ["struct" | "union", _, after] => *after != "*",
            _ => matches!(run, ["-", ">", _] | [".", ..] | ["sizeof", ..]),
        })
    }

    fn declaration(&self) -> String {
        let head = self.head().split(" = ").next().unwrap_or_default().trim_end_matches([' ', '{', ';']);
        if self.is_type() { format!("{head};") } else { format!("extern {head};") }
    }
}

impl Source {
    pub fn new(text: &str, rng: &mut Rng) -> Self {
        let (mut items, mut open) = (Vec::new(), Vec::new());
        for line in lines(text) {
            let ends_item = line.depth == 0 && !line.text.ends_with('{');
            open.push(line);
            items.extend(ends_item.then(|| Item::new(std::mem::take(&mut open))));
        }
        let mut used = HashSet::from(["main"]);
        while let Some(item) = items.iter().find(|item| {
            !used.contains(&*item.name)
                && items.iter().any(|user| used.contains(&*user.name) && user.mentions(&item.name))
        }) {
            used.insert(&item.name);
        }
        let used: HashSet<String> = used.into_iter().map(String::from).collect();
        items.retain(|item| used.contains(&item.name));
        let layout = [Layout::OneFile, Layout::FilesApart, Layout::WholeProgram][rng.usize(..3)];
        let mut source = Self { layout, items };
        source.deal_out(rng);
        source
    }

    /// Gives each item its file and its linkage.
    fn deal_out(&mut self, rng: &mut Rng) {
        let (strays, exported) = (rng.choice([0, 0, 3]).unwrap_or(0), rng.choice([0, 0, 0, 2, 8]).unwrap_or(0));
        // A declaration and its definition share a name, and so their fate.
        let salt = rng.u64(..);
        let draw = |item: &Item| {
            Rng::with_seed(item.name.bytes().fold(salt, |hash, byte| hash.rotate_left(7) ^ u64::from(byte)))
        };
        for item in self.items.iter_mut().filter(|item| self.layout != Layout::OneFile && item.name != "main") {
            item.file = if !item.is_type() && draw(item).u8(..8) < strays { MAIN } else { LIBRARY };
        }
        let are_types_shared = self.layout != Layout::OneFile
            && (rng.u8(..4) == 0 || self.items.iter().any(|item| item.file == MAIN && item.looks_into_structs()));
        for index in 0..self.items.len() {
            let item = &self.items[index];
            let is_needed = item.name == "main" || item.is_type() || self.is_shared(item);
            let is_static = !is_needed && draw(item).fork().u8(..8) >= exported;
            let file = if item.is_type() && are_types_shared { HEADER } else { item.file };
            (self.items[index].is_static, self.items[index].file) = (is_static, file);
        }
    }

    fn is_shared(&self, item: &Item) -> bool {
        self.items.iter().any(|user| user.file != item.file && user.mentions(&item.name))
    }

    /// Each item, with the number of its first line in the whole program.
    fn numbered(&self) -> impl Iterator<Item = (usize, &Item)> {
        self.items.iter().scan(1, |next, item| Some((std::mem::replace(next, *next + item.lines.len()), item)))
    }

    pub fn files(&self) -> Vec<File> {
        let names = if self.layout == Layout::OneFile { &[MAIN][..] } else { &[HEADER, LIBRARY, MAIN] };
        let file = |&name: &&'static str| {
            let included = if name == names[0] { "../outside.h" } else { HEADER };
            let mut lines = vec![(None, format!("#include \"{included}\""))];
            for (first, item) in self.numbered().filter(|(_, item)| item.file == name) {
                for (number, Line { depth, text }) in (first..).zip(&item.lines) {
                    let linkage = if number == first && item.is_static { "static " } else { "" };
                    lines.push((Some(number), format!("{}{linkage}{text}", "  ".repeat(*depth))));
                }
            }
            if name == HEADER {
                let shared = self.items.iter().filter(|item| item.file != HEADER && self.is_shared(item));
                lines.extend(shared.map(|item| (None, item.declaration())));
            }
            let (lines, texts): (_, Vec<_>) = lines.into_iter().unzip();
            File { name, text: texts.join("\n") + "\n", lines }
        };
        names.iter().map(file).collect()
    }

    /// The program in one piece, with `suffix` after each of its names, and calls that tell the driver where it is.
    pub fn instrumented(&self, suffix: &str) -> String {
        let mut out = String::new();
        for (first, item) in self.numbered() {
            let mut blocks = Vec::new();
            for (number, Line { text, depth }) in (first..).zip(&item.lines) {
                let is_certain = text.ends_with(';') && !["?", "&&", "||"].iter().any(|choice| text.contains(choice));
                _ = match text.chars().next() {
                    _ if !item.is_function() => Ok(()),
                    // The test of a loop runs again after its body.
                    Some('}') if text.starts_with("} while") => {
                        blocks.pop().map_or(Ok(()), |_| write!(out, "at_line({number}); "))
                    }
                    Some('}') => write!(out, "at_line({}); ", blocks.pop().unwrap_or(number)),
                    _ if *depth == 0 => Ok(()),
                    _ => write!(out, "{}({number}); ", if is_certain { "reach" } else { "at_line" }),
                };
                blocks.extend(text.ends_with('{').then_some(number));
                out.extend(tokens(text).flat_map(|token| [token, if is_name(token) { suffix } else { "" }]));
                out.push('\n');
            }
        }
        out
    }
}
