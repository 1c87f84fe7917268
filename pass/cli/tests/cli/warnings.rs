//! What a possible overrun says: its missing fact, its cause, the input behind it, and its rank.

use octalias_report::{Access, Beyond, InputKind};

use crate::sandbox::{Run, Sandbox};

const HEADERS: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\n";

/// The warnings of a program that follows the usual headers, in the order of the source.
fn warnings(source: &str) -> Vec<Access> {
    let sandbox = Sandbox::with(&[("a.c", &format!("{HEADERS}#line 1\n{source}"))]);
    let accesses = sandbox.octalias("check --format json a.c").run().succeeds().report().accesses;
    accesses.into_iter().filter(|access| access.group.is_some()).collect()
}

#[test]
fn the_missing_fact_is_in_the_terms_of_the_source() {
    let found = warnings(
        "int a[16];
        struct ring { int fill, items[8], end; };
        void both(int i) { a[i] = 0; }
        void upper(int i) { if (i >= 0) a[i + 1] = 0; }
        void lower(int i) { if (i < 16) a[i] = 0; }
        void bound(int n) { for (int i = 0; i < n; i++) a[i] = 0; }
        void field(struct ring *r) { r->items[r->fill] = 0; }
        void length(const char *s, size_t n) { memset(a, *s, n * sizeof *a); }
        void string(const char *s) { char name[8]; strcpy(name, s); }
        int *heap(unsigned n, unsigned i) { int *p = calloc(n, sizeof *p); p[i] = 1; return p; }",
    );
    let facts = Vec::from_iter(found.iter().map(|it| (it.beyond.unwrap(), it.missing.as_deref().unwrap_or("none"))));
    let expected = [
        (Beyond::Either, "0 <= i && i <= 15"),
        (Beyond::End, "i <= 14"),
        (Beyond::Start, "0 <= i"),
        (Beyond::End, "n <= 16"),
        (Beyond::Either, "0 <= r->fill && r->fill <= 7"),
        (Beyond::End, "n <= 16"),
        (Beyond::End, "strlen(s) <= 7"),
        (Beyond::End, "i < n"),
    ];
    assert_eq!(facts, expected);
}

#[test]
fn input_is_followed_to_the_index() {
    let found = warnings(
        r#"int a[16];
        struct header { int magic, count; };
        static int twice(int x) { return 2 * x; }
        void scanned(void) { int i; scanf("%d", &i); a[i] = 0; }
        void tested(void) { int i; scanf("%d", &i); if (i < 16) a[i] = 0; }
        void record(FILE *f) { struct header h; fread(&h, sizeof h, 1, f); for (int i = 0; i < h.count; i++) a[i] = 0; }
        void parsed(void) { char line[9]; if (fgets(line, 9, stdin)) a[twice(atoi(line))] = 0; }
        void cursor(void) { char line[9], *p = line; int c; while ((c = getchar()) != EOF) *p++ = c; }
        void copied(void) { char home[9]; strcpy(home, getenv("HOME")); }
        int main(int argc, char **argv) { return a[atoi(argv[1])]; }
        void bytes(const unsigned char *data) { a[data[0]] = 0; }
        void argument(int i) { a[i] = 0; }
        void random_index(void) { a[rand()] = 0; }"#,
    );
    let sources = found.iter().map(|it| it.input.as_ref().map(|input| (input.kind, &*input.name, input.checked)));
    let external = |name, checked| Some((InputKind::External, name, checked));
    let expected = [
        external("scanf", false),
        external("scanf", true),
        external("fread", false),
        external("fgets", false),
        external("getchar", false),
        external("getenv", false),
        external("argv", false),
        external("argc", false),
        Some((InputKind::Buffer, "data[0]", false)),
        Some((InputKind::Argument, "i", false)),
        None,
    ];
    assert_eq!(Vec::from_iter(sources), expected);
}

const STATE: &str = "struct state { int level, mode; };\nextern int table[8], other[4];\n";

/// Four causes, the least urgent first.
fn project() -> Sandbox {
    let first = "int f(struct state *s) { return table[s->level] + other[s->level]; }
        int g(struct state *s) { return table[s->mode]; }
        int h(int i) { return table[i]; }
        int getchar(void);
        int read_one(void) { return table[getchar()]; }";
    let second = "int k(struct state *state) { int level = state->level; return table[level + 1]; }";
    Sandbox::with(&[("a.c", &format!("{STATE}{first}")), ("b.c", &format!("{STATE}{second}"))])
}

#[test]
fn one_cause_is_one_group_and_unchecked_input_is_first() {
    let accesses = project().octalias("check --format json a.c b.c").run().succeeds().report().accesses;
    let groups = accesses.iter().filter_map(|access| Some((access.function.as_str(), access.group?)));
    assert_eq!(Vec::from_iter(groups), [("f", 3), ("f", 3), ("g", 4), ("h", 2), ("read_one", 1), ("k", 3)]);
}

#[test]
fn text_tells_each_group_once_unless_all_is_asked_for() {
    let sandbox = project();
    insta::assert_snapshot!(sandbox.octalias("check a.c b.c").run().succeeds().stdout);
    let all = sandbox.octalias("check --all a.c b.c").run().succeeds().stdout;
    assert_eq!(all.matches("warning[possible-overrun]").count(), 6);
}

#[test]
fn sarif_has_every_warning_with_the_most_urgent_first() {
    let log: serde_json::Value = project().octalias("check --format sarif a.c b.c").run().stdout.parse().unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    let ranks = results.iter().map(|result| (result["properties"]["group"].as_u64(), result["rank"].as_u64()));
    let expected = [(1, 80), (2, 60), (3, 40), (3, 40), (3, 40), (4, 20)];
    assert_eq!(Vec::from_iter(ranks), expected.map(|(group, rank)| (Some(group), Some(rank))));
}
