//! A block in rust-analyzer. `.ci/editor` runs this.

extern crate self as library;

mod client;
mod counter;
#[expect(dead_code)]
mod edited;

use self::client::Editor;
use self::counter::Counter;

const TEXT: &str = concat!(include_str!("counter.rs"), include_str!("edited.rs"));

const NAMES: &[&str] = &[
    "Repeat", "inlet", "Intake", "Depot", "submit", "assign", "backoff", "arrival", "Private",
    "LANES", "Counter", "tally", "peek",
];

/// Where `name` stands as a word outside comments. The first is its declaration.
fn occurrences(text: &str, name: &str) -> Vec<usize> {
    let is_word = |&at: &usize| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        !before.ends_with(char::is_alphanumeric)
            && !after.starts_with(char::is_alphanumeric)
            && !before.ends_with("About ")
    };
    text.match_indices(name)
        .map(|(at, _)| at)
        .filter(is_word)
        .collect()
}

/// Starting the server takes most of the time, so all is one test, which lists every fault.
#[test]
#[ignore = "needs rust-analyzer"]
fn a_block_can_be_edited() {
    let (editor, faults) = (&mut Editor::start(), &mut Vec::new());
    editor.edit(TEXT);
    faults.extend(editor.diagnostics());
    NAMES
        .iter()
        .for_each(|name| navigate(editor, TEXT, name, faults));
    follow_a_joined_channel(editor, faults);
    follow_a_variant(editor, faults);
    complete(editor, faults);
    survive_errors(editor, faults);
    survive_a_wrong_use(editor, faults);
    leave_a_standard_part(editor, faults);
    mark_a_livelock(editor, faults);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn navigate(editor: &mut Editor, text: &str, name: &str, faults: &mut Vec<String>) {
    let (all, new_name) = (occurrences(text, name), name.repeat(2));
    let mut renamed = text.to_owned();
    all.iter()
        .rev()
        .for_each(|&at| renamed.insert_str(at, name));
    for &at in &all {
        let line = text[..at].lines().count();
        let mut fault = |what: String| faults.push(format!("`{name}` on line {line}: {what}"));
        let definitions = editor.definitions(at);
        if definitions != all[..1] {
            fault(format!("is defined at {definitions:?}, not {}", all[0]));
        }
        let hover = editor.hover(at);
        if !hover.contains(&format!("About {name}.")) || hover.contains("__") {
            fault(format!("shows {hover}"));
        }
        let references = editor.references(at);
        if references != all {
            fault(format!("is found at {references:?}, not {all:?}"));
        }
        // From inside its block, an entry takes the names of its types along.
        let is_inside = name == "Depot" && at < text.find("pub fn run").unwrap();
        let renamed = match is_inside {
            true => renamed
                .replace("DepotPorts", "DepotDepotPorts")
                .replace("DepotEvent", "DepotDepotEvent"),
            false => renamed.clone(),
        };
        match editor.rename(at, &new_name) {
            Ok(text) if text == renamed => {}
            Ok(text) => fault(format!(
                "renames {:?}",
                text.lines().zip(renamed.lines()).find(|(a, b)| a != b)
            )),
            Err(error) => fault(format!("cannot be renamed: {error}")),
        }
    }
}

/// `pulse` is declared in a part, and in the block that joins it by that name.
fn follow_a_joined_channel(editor: &mut Editor, faults: &mut Vec<String>) {
    let all = occurrences(TEXT, "pulse");
    let (of_part, own) = (all[0], all[2]);
    for &at in &all[2..5] {
        let definitions = editor.definitions(at);
        if definitions != [of_part, own] {
            faults.push(format!("`pulse` at {at} is defined at {definitions:?}"));
        }
        match editor.rename(at, "beat") {
            Ok(text) if occurrences(&text, "pulse").is_empty() => {}
            renamed => faults.push(format!("`pulse` at {at} is renamed to {renamed:?}")),
        }
    }
}

/// It leads to its channel.
fn follow_a_variant(editor: &mut Editor, faults: &mut Vec<String>) {
    let at = TEXT.find("Submit").unwrap();
    let definitions = editor.definitions(at);
    if definitions != occurrences(TEXT, "submit")[..1] {
        faults.push(format!("`Submit` is defined at {definitions:?}"));
    }
}

/// Half-typed bodies of `process New(order: Order, lane: 0..LANES)`, and what `$` must offer.
const HALF_TYPED: &[(&str, &[&str])] = &[
    ("$", &["Intake", "submit", "backoff", "arrival", "SKIP"]),
    ("Int$", &["Intake"]),
    ("submit?_ -> $", &["Intake", "weighed"]),
    ("STOP [] $ [] SKIP", &["Lane"]),
    ("(mode?_ -> $) ||| STOP", &["Drain"]),
    ("STOP hide $", &["Private", "assign"]),
    ("STOP hide {submit, $}", &["assign"]),
    ("STOP [| {as$} |] STOP", &["assign"]),
    ("STOP[[submit <- $]]", &["assign"]),
    ("Rep$", &["Repeat"]),
    ("Repeat::<Or$>", &["Order"]),
    ("Repeat::<u32>(la$)", &["lane"]),
    ("Repeat::<u32>(1)[[$]]", &["inlet"]),
    ("Repeat::<u32>(1)[[inlet <- $]]", &["weighed"]),
    ("STOP; use kit::$", &["Idle"]),
    ("STOP; use library::$", &["Counter"]),
    ("Counter(0)[[$]]", &["tally"]),
    ("closed($)", &["submit"]),
    ("backoff.$", &["after", "at", "every"]),
    ("backoff.after(Duration::$)", &["from_secs"]),
    ("arrival.$", &["on"]),
    ("arrival.on(fe$)", &["fetch", "order"]),
    (
        "arrival.on(fetch()) { Some(new) => weighed!(new.$) }",
        &["weight"],
    ),
    ("arrival.on(fetch()) { $ }", &["Some"]),
    ("assign.$", &["lane", "LANES"]),
    ("weighed!$", &["order"]),
    ("weighed!(order.$)", &["weight"]),
    ("mode!Speed::$", &["Slow"]),
    ("submit?new -> weighed!(new.lines.$) -> STOP", &["len"]),
    ("$(order.lines)", &["Drain"]),
    ("Drain($)", &["order"]),
    ("Lane(lane, order.$)", &["weight"]),
    ("Lane(lane.$)", &["pow"]),
    ("if $", &["order", "lane"]),
    ("if order.$", &["weight"]),
    ("if order.$ { STOP }", &["weight"]),
    (
        "if let Some(line) = order.lines.pop() { weighed!(line.$) }",
        &["trim"],
    ),
    ("if lane == 0 { $ }", &["Intake"]),
    ("if lane == 0 { STOP } else if order.we$", &["weight"]),
    ("match order.$", &["lines"]),
    ("match order.$ {}", &["lines"]),
    ("mode?speed -> match speed { Speed::$ }", &["Fast"]),
    (
        "match order.lines.pop() { Some(line) if line.$ => STOP }",
        &["trim"],
    ),
    ("match lane { 0 => $ }", &["Intake"]),
    ("for line in order.$", &["lines"]),
    ("for line in order.lines { weighed!(line.$) }", &["trim"]),
    ("[] i in 0..$", &["LANES"]),
    ("||| i in 0..2 @ assign.$", &["i"]),
    ("when(order.$)", &["weight"]),
    ("do { $ }", &["order", "fetch"]),
    ("do { order.$ }", &["weight"]),
    (
        "do { let all = order.lines; } -> do { all.$ } -> STOP",
        &["pop"],
    ),
    ("decreases(order.$)", &["weight"]),
    (
        "try { STOP } catch failure { do { failure.$ } }",
        &["to_string"],
    ),
    ("STOP; assert deadlock_free($)", &["Depot"]),
    ("STOP; channel other(Or$)", &["Order"]),
    ("STOP; process Other(i: $) = STOP", &["Order"]),
    ("STOP; const MORE: usize = $", &["LANES"]),
];

fn with_item(item: &str) -> String {
    TEXT.replacen(
        "    /// About Depot.",
        &format!("    {item}\n    /// About Depot."),
        1,
    )
}

fn complete(editor: &mut Editor, faults: &mut Vec<String>) {
    for outside in ["Depot::new", "ports.submit", "new().spawn"] {
        let offered = editor.completions(TEXT.find(outside).unwrap());
        let generated = offered
            .iter()
            .filter(|it| it.contains("csp_") && *it != "csp_runtime");
        faults.extend(generated.map(|name| format!("`{outside}` offers `{name}`")));
    }
    for ((body, wanted), end) in HALF_TYPED.iter().flat_map(|case| [(case, ";"), (case, "")]) {
        let text = with_item(&format!(
            "process New(order: Order, lane: 0..LANES) = {body}{end}"
        ));
        editor.edit(&text.replace('$', ""));
        let offered = editor.completions(text.find('$').unwrap());
        let missing = wanted
            .iter()
            .filter(|&name| !offered.iter().any(|it| it == name));
        let generated = offered
            .iter()
            .filter(|it| it.starts_with("__") || it.contains("csp_block"));
        faults.extend(missing.map(|name| format!("`{body}{end}` does not offer `{name}`")));
        faults.extend(generated.map(|name| format!("`{body}{end}` offers `{name}`")));
    }
}

fn survive_errors(editor: &mut Editor, faults: &mut Vec<String>) {
    let items = [
        "process New = ->;",
        "process New = mode?x mode",
        "process New(x) =",
        "channel ;",
        "chan",
        "use kit::Absent;",
        "use library::CounterPorts;",
        "use absent::Part; pub process New = Part;",
        "set New = {mode} +;",
        "process New = do { let = . } -> if;",
    ];
    let texts = items.map(with_item);
    for text in texts
        .iter()
        .chain([&TEXT.replace("weighed!total ->", "weighed!total")])
    {
        editor.edit(text);
        let before = faults.len();
        ["Intake", "submit"]
            .iter()
            .for_each(|name| navigate(editor, text, name, faults));
        let offered = editor.completions(text.find("recv()").unwrap());
        faults.extend(
            (!offered.contains(&"recv".to_owned())).then(|| "a port has no methods".to_owned()),
        );
        if faults.len() > before {
            faults.truncate(before + 1);
            faults.push(format!(
                "    with {:?}",
                text.lines().find(|line| !TEXT.contains(line))
            ));
        }
    }
}

/// Nothing that only follows from the mistake is marked.
fn survive_a_wrong_use(editor: &mut Editor, faults: &mut Vec<String>) {
    editor.edit(&with_item("use kit::Absent;"));
    let marks = editor.diagnostics().into_iter();
    faults
        .extend(marks.filter(|mark| !mark.contains("Absent") && !mark.contains("parts_of_Depot")));
}

/// A channel that joins one of its own is still one name of its own.
fn leave_a_standard_part(editor: &mut Editor, faults: &mut Vec<String>) {
    let text = with_item(
        "use csp_runtime::parts::Latest; channel\n/// About input.\ninput(u32);
        pub process New = Latest::<u32>[[output <- echoed]] || input!1 -> STOP;",
    );
    editor.edit(&text);
    faults.extend(editor.diagnostics());
    navigate(editor, &text, "input", faults);
}

fn mark_a_livelock(editor: &mut Editor, faults: &mut Vec<String>) {
    editor.edit(&with_item("pub process New = do {} -> New;"));
    let marks = editor.diagnostics();
    if !marks.iter().any(|mark| mark.contains("can livelock")) {
        faults.push(format!("a livelock is marked with {marks:?}"));
    }
}
