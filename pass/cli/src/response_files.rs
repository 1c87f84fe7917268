//! Arguments of the form `@FILE`, which stand for the words in that file.

use std::path::Path;

use crate::text_file;
use crate::tuning::{RESPONSE_BYTES, RESPONSE_FILES};

/// The arguments with each file's words in its place. One that cannot be read stays as it is, as in clang, and so
/// does one that is past the limits.
pub fn expand(arguments: impl IntoIterator<Item = String>, directory: &Path) -> Vec<String> {
    let (mut pending, mut expanded, mut files, mut left) = (Vec::from_iter(arguments), Vec::new(), 0, RESPONSE_BYTES);
    pending.reverse();
    while let Some(argument) = pending.pop() {
        // A pipe could be read only once.
        let file = argument.strip_prefix('@').map(|name| directory.join(name)).filter(|file| file.is_file());
        match file.filter(|_| files < RESPONSE_FILES).and_then(|file| text_file::read(&file, left).ok()) {
            Some(text) => {
                (files, left) = (files + 1, left.saturating_sub(text.len() as u64));
                pending.extend(words(&text).into_iter().rev());
            }
            None => expanded.push(argument),
        }
    }
    expanded
}

/// Splits as GCC does. Unlike in a shell, `#` starts no comment, and a backslash escapes inside any quotes.
fn words(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote, mut characters) = (Vec::new(), None::<String>, None, text.chars());
    while let Some(character) = characters.next() {
        match (character, quote) {
            ('\\', _) => word.get_or_insert_default().extend(characters.next()),
            ('"' | '\'', None) => (quote, word) = (Some(character), Some(word.unwrap_or_default())),
            _ if quote == Some(character) => quote = None,
            (_, None) if character.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn quotes_and_backslashes_group_words() {
        assert_eq!(super::words("-DA='x y'\r\n\"a\\\"b\" c\\ d #e ''"), ["-DA=x y", "a\"b", "c d", "#e", ""]);
    }
}
