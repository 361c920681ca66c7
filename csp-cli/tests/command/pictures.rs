//! `graph`, and sequence diagrams.

use crate::Folder;

const RED: &str = "#d62728";

#[test]
fn a_network_marks_what_is_hidden_and_what_is_suspect() {
    let folder = Folder::new();
    let good = folder.csp(&["graph", "link.rs", "Good"]);
    good.expect(
        0,
        &[
            r#"n0 [label="Sender", shape=box]"#,
            r#"n0 -- n1 [label="error", style=dashed]"#,
            r#"label="output", shape=plaintext"#,
        ],
    );
    assert!(!good.out.contains(RED));
    let bad = folder.csp(&["graph", "link.csp", "Bad", "--format", "mermaid"]);
    bad.expect(
        0,
        &[
            "flowchart LR",
            r#"n0 -.-|"error"| n0"#,
            "linkStyle 2 stroke:#d62728",
        ],
    );
}

#[test]
fn closed_reaches_the_outside_only_from_a_port() {
    let folder = Folder::new();
    let block = "csp! {
        channel a(0..2), b(0..2), ab;
        process Wait = closed(a) -> closed(ab) -> SKIP;
        process Spin = closed(a.0) -> Spin;
        pub process Hidden = Wait[[a <- b]] hide {b};
        pub process Half = Wait hide {a.0};
        pub process Suspect = Spin hide {a};
    }";
    folder.write("closed.rs", block);
    let graph = |process| folder.csp(&["graph", "closed.rs", process]);
    assert!(
        !graph("Hidden")
            .expect(0, &["closed(ab)"])
            .out
            .contains("closed(a)")
    );
    graph("Half").expect(0, &[r#"label="closed(a)", shape=plaintext"#]);
    graph("Suspect").expect(
        0,
        &[r#"n0 -- n0 [label="closed(a.0)", style=dashed, color"#],
    );
}

#[test]
fn states_of_a_process_or_of_one_component() {
    let folder = Folder::new();
    let component = folder.csp(&["graph", "link.rs", "Bad", "--component", "Sender"]);
    component.expect(
        0,
        &[
            r#"n1 -> n2 [label="input"]"#,
            r##"n2 -> n2 [label="error", color="#d62728""##,
        ],
    );
    folder
        .csp(&["graph", "link.csp", "--states"])
        .expect(0, &[r#"label="Medium, Fair...""#]);
    folder
        .csp(&["graph", "link.csp", "--component", "Nobody"])
        .expect(2, &["no component `Nobody`"]);
    folder
        .csp(&["graph", "link.csp", "--states", "--max-nodes", "2"])
        .expect(2, &["--max-nodes"]);
}

#[test]
fn a_counterexample_as_a_sequence_diagram() {
    let output = Folder::new().csp(&["check", "link.rs", "--format", "mermaid"]);
    let expected = "sequenceDiagram
  participant outside
  participant p0 as Sender
  outside<<->>p0: input
  loop for ever
    Note over p0: error (hidden)
  end
";
    assert_eq!(output.expect(1, &[]).out.trim_end(), expected.trim_end());
}

#[test]
fn a_step_with_several_arrows_is_boxed() {
    let output = Folder::new().csp(&["simulate", "link.rs", "Good", "--format=mermaid"]);
    let step = "0.15)\n    outside<<->>p0: output\n    outside<<->>p1: output\n  end\n";
    output.expect(0, &[step]);
}

#[test]
fn text_from_the_model_stays_text() {
    let folder = Folder::new();
    folder.write(
        "odd.rs",
        r#"csp! { pub process Main = if f("<b>&\";#") { Main } else { STOP }; }"#,
    );
    folder
        .csp(&["graph", "odd.rs", "--states"])
        .expect(0, &[r#"label="f(\"<b>&amp;\\\";#\") is true""#]);
    let escaped = "f(#34;#60;b#62;#38;#92;#34;#59;#35;#34;)";
    folder
        .csp(&["graph", "odd.rs", "--states", "--format=mermaid"])
        .expect(0, &[escaped]);
    folder
        .csp(&["check", "odd.rs", "--format=mermaid"])
        .expect(1, &[escaped]);
}

#[test]
fn a_state_of_too_many_components_is_refused() {
    let folder = Folder::new();
    let tree = "channel a\nT(0) = a -> SKIP\nT(n) = T(n - 1) ||| T(n - 1)";
    folder.write("tree.csp", tree);
    let output = folder.csp(&["graph", "tree.csp", "T(60)", "--states"]);
    output.expect(2, &["too large"]);
}
