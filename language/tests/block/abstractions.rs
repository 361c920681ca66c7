//! Contracts that stand in for parts.

use csp_analysis::search::{Outcome, decide};
use csp_analysis::{Budget, Options, Property, SemanticModel, Verdict, check, with_large_stack};
use csp_language::block::{Context, Evaluation, PartModel, evaluate, parse, parse_with};
use csp_testkit::seeds;
use fastrand::Rng;

/// The model of the last entry of a block, if that compiles.
fn part(text: &str) -> Option<PartModel> {
    let block = parse(text.parse().unwrap());
    assert_eq!(block.errors, [], "in {text}");
    let evaluation = evaluate(&block.tree);
    let interface = evaluation.wiring.interfaces.last()?;
    (evaluation.errors.is_empty() && evaluation.verify().is_empty())
        .then(|| PartModel::of(&block.tree, &block.tokens, interface, 0))
}

/// Evaluates a block that uses `part` as `Part`.
fn user(part: &PartModel, text: &str) -> Evaluation {
    let context = Context {
        parts: vec![Some(part.clone())],
        ..Context::default()
    };
    let block = parse_with(format!("use kit::Part; {text}").parse().unwrap(), &context);
    assert_eq!(block.errors, [], "in {text}");
    evaluate(&block.tree)
}

fn errors(part_text: &str, user_text: &str) -> Vec<String> {
    let job = || {
        let evaluation = user(&part(part_text).expect("the part compiles"), user_text);
        assert_eq!(evaluation.errors, []);
        Vec::from_iter(evaluation.verify().into_iter().map(|error| error.message))
    };
    with_large_stack(job).unwrap()
}

#[test]
fn the_inside_is_tried_where_the_contract_says_too_little() {
    let part = "channel a, b; process Either = a -> Either |~| b -> Either;
        #[contract(Either)] pub process Part = a -> b -> Part;";
    let user = |partner: &str| {
        format!(
            "channel a, b; process Partner = {partner} -> Partner;
            pub process Main = (Part || Partner) hide {{a}}; assert deadlock_free(Main);"
        )
    };
    assert_eq!(errors(part, &user("a -> b")), [""; 0]);
    let errors = errors(part, &user("b -> a"));
    assert!(matches!(&errors[..], [only] if only.contains("can deadlock")));
}

#[test]
fn a_long_chain_is_proved_by_its_contracts_alone() {
    let relay = include_str!("../../../testing/benchmarks/models/relay.rs");
    let blocks = Vec::from_iter(relay.split("csp! {").skip(1));
    let [part, chain] = [0, 1].map(|nth| blocks[nth].split_once("\n}").unwrap().0);
    let part = part.replace("process Relay", "process Part");
    let chain = chain.replace("use Relay as Part;", "");
    assert_eq!(errors(&part, &chain), [""; 0]);
    let bare = part.replace("#[contract(Copy)]", "");
    let errors = errors(&bare, &chain.replace("assert", "#[budget(2000000)] assert"));
    assert!(
        matches!(&errors[..], [only] if only.contains("may deadlock")),
        "{errors:?}"
    );
}

const CHANNELS: &str = "channel a, b, m(0..2); timer t; source s;";

struct Writer(Rng);

impl Writer {
    fn pick(&mut self, from: &[&'static str]) -> &'static str {
        from[self.0.usize(..from.len())]
    }

    fn event(&mut self) -> &'static str {
        let rare = self.pick(&["t.after(T)", "closed(a)", "closed(b)", "closed(m)"]);
        self.pick(&["a", "a", "b", "b", "m.0", "m.1", rare, rare])
    }

    /// A process, and a specification that it is likely to refine. `@` stands for their names.
    fn pair(&mut self, depth: u32) -> [String; 2] {
        let Some(depth) = depth.checked_sub(1) else {
            let leaf = self.pick(&["@0", "@0", "@1", "@1", "SKIP"]);
            return [leaf; 2].map(str::to_owned);
        };
        let ([x, sx], [y, sy]) = (self.pair(depth), self.pair(depth));
        let same = |form| (form, form);
        let (inside, specification) = match self.0.u8(..16) {
            0 => ("$e -> if f() { $x } else { $y }", "$e -> ($x |~| $y)"),
            1 => ("$e -> do { f(); } -> $x", "$e -> $x |~| $f -> $y"),
            2 => (
                "$e -> (try { do { f()?; } -> SKIP } catch _ { $f -> SKIP } ; $x)",
                "$e -> ($x |~| $f -> $x)",
            ),
            3 => (
                "s.on(f()) { Some(_) => $x, None => $y }",
                "s.on(f()) { Some(_) => $x |~| $y }",
            ),
            4 => ("SKIP", "SKIP [] $e -> $x"),
            5 => ("SKIP", "SKIP otherwise $e -> $x"),
            6 => same("SKIP [] $e -> $x"),
            7 => (
                "closed(m.0) -> ($e -> $x [] m.1 -> STOP)",
                "closed(m.0) -> $e -> $x",
            ),
            8 => ("$e -> ((t.after(T) -> SKIP) hide {t} ; $x)", "$e -> $x"),
            9 => ("$e -> (for _ in f() { do {} -> SKIP } ; $x)", "$e -> $x"),
            10 => same("a -> $x [] closed(a) -> SKIP"),
            11 | 12 => same("$e -> $x"),
            _ => same("$e -> $x [] $f -> $y"),
        };
        let (e, f) = (self.event(), self.event());
        [(inside, x, y), (specification, sx, sy)].map(|(form, x, y)| {
            let form = form.replace("$e", e).replace("$f", f);
            format!("({})", form.replace("$x", &x).replace("$y", &y))
        })
    }

    /// Two definitions of each.
    fn definitions(&mut self, names: [&str; 2]) -> [String; 2] {
        let depths = [1, 2].map(|most| self.0.u32(1..=most));
        let pairs = depths.map(|depth| self.pair(depth));
        [0, 1].map(|side| {
            let [first, second] = [0, 1].map(|nth| &pairs[nth][side]);
            format!("process @0 = {first}; process @1 = {second};").replace('@', names[side])
        })
    }

    fn part(&mut self) -> String {
        let [inside, specification] = self.definitions(["P", "S"]);
        format!("{CHANNELS} {inside} {specification} #[contract(S0)] pub process Part = P0;")
    }

    fn user(&mut self) -> String {
        let [other, _] = self.definitions(["Q", "R"]);
        let part = self.pick(&[
            "Part",
            "Part",
            "Part",
            "(Part ||| Part)",
            "(Part ; Q1)",
            "(Part [] b -> SKIP)",
            "(Part [] SKIP)",
            "(Part interrupt closed(b) -> SKIP)",
            "(b -> SKIP interrupt Part)",
            "(Part)[[a <- b, m.0 <- a]]",
            "try { Part } catch _ { STOP }",
        ]);
        let parallel = self.pick(&["||", "[| {a} |]", "[| {a, m.0} |]", "[| {a, b, m} |]"]);
        let partner = self.pick(&["Q0", "Q0", "SKIP", "a -> SKIP", "closed(a) -> SKIP"]);
        let hidden = self.pick(&["{}", "{a}", "{a, m}", "{a, b, m}"]);
        format!(
            "{CHANNELS} {other} pub process Main = ({part} {parallel} {partner}) hide {hidden};
            assert progress(Main, {{b}}); assert deadlock_free(Main);"
        )
    }
}

/// For each query with an abstraction, whether that proves it. Panics if the inside disagrees.
fn compare(evaluation: &Evaluation, case: &str) -> Vec<bool> {
    let (model, mut proofs) = (&evaluation.model, Vec::new());
    for (query, _) in &evaluation.queries {
        let Some(abstraction) = model.abstraction(query.process) else {
            continue;
        };
        let is_refuted = |property| {
            let outcome = decide(model, query.process, property, &mut Budget::new(300_000));
            matches!(outcome, Outcome::Fails(_))
        };
        let options = Options {
            budget: 300_000,
            ..Options::default()
        };
        let property = query.question.property();
        let is_proved = matches!(
            check(model, abstraction, property, &options),
            Verdict::Holds(_)
        );
        assert!(
            !(is_proved && is_refuted(property)),
            "{property:?} of {case}"
        );
        // That covers whatever `refines` could prove of the abstraction.
        let refinement = Property::Refines(abstraction, SemanticModel::Failures);
        assert!(
            property != Property::DeadlockFree || !is_refuted(refinement),
            "{case}"
        );
        proofs.push(is_proved);
    }
    proofs
}

#[test]
fn what_is_proved_through_contracts_holds_of_the_insides() {
    let case = |seed| {
        let mut writer = Writer(Rng::with_seed(seed));
        let (part_text, mut proofs) = (writer.part(), Vec::new());
        let Some(part) = part(&part_text) else {
            return proofs;
        };
        for text in [(); 3].map(|()| writer.user()) {
            let case = format!("seed {seed}:\n{part_text}\n{text}");
            proofs.extend(compare(&user(&part, &text), &case));
        }
        proofs
    };
    let proofs = with_large_stack(|| Vec::from_iter(seeds(300).flat_map(case))).unwrap();
    let proved = proofs.iter().filter(|&&it| it).count();
    println!(
        "{proved} of {} abstractions prove their queries",
        proofs.len()
    );
    assert!(proved > proofs.len() / 4 && proved < proofs.len() && proved > 200);
}
