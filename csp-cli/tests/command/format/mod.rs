//! `csp fmt`.

mod meaning;

use crate::Folder;

const UNTIDY: &str = include_str!("untidy.txt");
const TIDY: &str = include_str!("tidy.txt");

#[test]
fn every_form_is_laid_out() {
    let folder = Folder::new();
    for text in [UNTIDY, TIDY] {
        assert_eq!(folder.typing(text, &["fmt", "-"]).expect(0, &[]).out, TIDY);
    }
}

#[test]
fn check_shows_what_would_change_and_changes_nothing() {
    let folder = Folder::new();
    let untidy = "csp! { pub process Main=SKIP; }\n";
    folder.write("src/main.rs", untidy);
    let check = || folder.csp(&["fmt", "--check", "src"]);
    check().expect(1, &["main.rs", "+    pub process Main = SKIP;"]);
    assert_eq!(folder.read("src/main.rs"), untidy);
    folder.csp(&["fmt"]).expect(0, &[]);
    assert_eq!(check().expect(0, &[]).out, "");
}

#[test]
fn a_file_with_a_syntax_error_is_left_and_the_others_are_not() {
    let folder = Folder::new();
    let files = [
        ("a.rs", "csp! { process P = a b; }"),
        ("b.rs", "csp! { process P = do { let = 1; } -> Q(1+1); }"),
        ("c.rs", "csp! { process P = (a; }"),
        (
            "d.rs",
            &format!(
                "csp! {{ process P = {}STOP; }}",
                "[] i in I @ ".repeat(50_000)
            ),
        ),
    ];
    files
        .iter()
        .for_each(|(name, text)| folder.write(name, text));
    folder.write("e.rs", "csp!{process P=Q(gen);}");
    let output = folder.csp(&["fmt", ".", "link.csp", "gone.rs"]);
    output.expect(
        2,
        &[
            "a.rs:1:22",
            "b.rs:1:24",
            "c.rs:1",
            "too deeply",
            "not a .rs",
            "gone.rs",
        ],
    );
    files
        .iter()
        .for_each(|(name, text)| assert_eq!(folder.read(name), *text));
    assert_eq!(folder.read("e.rs"), "csp!{\n    process P = Q(gen);\n}");
}

#[test]
fn rust_that_rustfmt_would_break_is_left_as_it_is() {
    let ty = "Result<U // one\n, /* two\n */\nE>";
    let output = Folder::new().typing(&format!("csp! {{ channel a({ty}); }}"), &["fmt", "-"]);
    output.expect(0, &[ty]);
    let statement = "let W { #[cfg(a)] 0\n\n// one\n: /* two */ x, .. } = w;";
    let block = format!("csp! {{ process P = do {{ {statement} }} -> P; }}");
    let output = Folder::new().typing(&block, &["fmt", "-"]);
    output.expect(0, &[statement]);
}

#[test]
fn it_follows_the_file_and_the_settings_of_rustfmt() {
    let folder = Folder::new();
    folder.write("src/rustfmt.toml", "hard_tabs = true\nmax_width = 30");
    let block = "\u{feff}// é\r\ncsp! {process Main=first->do{f(1);g();}->Main; // é\r\n}\r\n";
    folder.write("src/main.rs", block);
    folder.csp(&["fmt", "src"]).expect(0, &[]);
    let tidy = "\u{feff}// é
csp! {
\tprocess Main =
\t\tfirst -> do {
\t\t\tf(1);
\t\t\tg();
\t\t} -> Main; // é
}
";
    assert_eq!(folder.read("src/main.rs"), tidy.replace('\n', "\r\n"));
}
