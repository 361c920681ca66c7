//! Random blocks, as text.

use fastrand::Rng;

const DEFINITIONS: usize = 3;
const DECLARATIONS: &str = "channel a, b, c, m(0..3), k(0..3), n(0..3, bool), h(Hue), data(String); \
                            timer t, u; source s; enum Hue { Red, Green, Blue }";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// A run can do all that the semantics can.
    Plain,
    /// Also Rust values, timers, priorities and `otherwise`, with which a run does less.
    Full,
    /// The plain forms and `closed`.
    Closing,
    /// Also sources, visible timers, `try` and `decreases`.
    Service,
}

impl Dialect {
    fn has_rust(self) -> bool {
        matches!(self, Self::Full | Self::Service)
    }
}

struct Writer {
    rng: Rng,
    dialect: Dialect,
    /// The model variables in scope, each in `0..3`.
    variables: Vec<String>,
}

pub fn block(seed: u64, dialect: Dialect) -> String {
    let (rng, variables) = (Rng::with_seed(seed), vec!["i".to_owned()]);
    let mut writer = Writer {
        rng,
        dialect,
        variables,
    };
    let mut text = format!("{DECLARATIONS} set Own(i: 0..3) = {{m.i, n.i, a}}; ");
    for index in 0..DEFINITIONS {
        text += &format!("process P{index}(i: 0..3) = {}; ", writer.guarded(2));
    }
    writer.variables.clear();
    let (left, right) = (writer.process(2), writer.process(2));
    let network = writer.parallel(&left, &right);
    text + &format!("#[budget(200000)] pub process Main = {network} hide {{t}};")
}

/// A block whose entry does just what that of the module `part` does, which has these visible
/// timers and sources.
pub fn user(renamed: &[String]) -> String {
    let pairs = Vec::from_iter(renamed.iter().map(|name| format!("{name} <- {name}")));
    let renaming = match pairs.is_empty() {
        true => String::new(),
        false => format!("[[{}]]", pairs.join(", ")),
    };
    format!(
        "use part::Main as Part; channel unused(0..5, u8); {DECLARATIONS} \
         pub process Main = Part{renaming};"
    )
}

impl Writer {
    fn one_of(&mut self, options: &[&str]) -> String {
        options[self.rng.usize(..options.len())].to_owned()
    }

    fn value(&mut self) -> String {
        let variable = self.rng.choice(&self.variables).cloned();
        let arithmetic = [
            "((# * 2 + 2) / 3)",
            "((# ^ 1).min(2))",
            "((# as i64 - 2).rem_euclid(3) as usize)",
            "((# << 2 | 1) % 3)",
            "(#.saturating_sub(1).max(# >> 1))",
            "((# as u8).pow(2) as usize % 3)",
            "(if # == 0 { 2 } else { # - 1 })",
            "(match # { 0 | 2 => 1, _ => 0 })",
        ];
        match (self.rng.u8(..6), variable) {
            (0 | 1, Some(variable)) => variable,
            (2, Some(variable)) => format!("(({variable} + 1) % 3)"),
            (3, Some(variable)) => self.one_of(&arithmetic).replace('#', &variable),
            _ => self.rng.u8(..3).to_string(),
        }
    }

    fn any_value(&mut self) -> String {
        match self.dialect.has_rust() && self.rng.u8(..8) == 0 {
            true => "(small())".to_owned(),
            false => self.value(),
        }
    }

    fn test(&mut self) -> String {
        let known = format!("{} {} 1", self.value(), self.one_of(&["==", "!=", "<"]));
        match (self.dialect.has_rust(), self.rng.u8(..8)) {
            (true, 0) => "coin()".to_owned(),
            (true, 1) => format!("{known} && coin()"),
            (true, 2) => format!("!(coin() || {known})"),
            (true, 3) => "let Some(_) = coin().then_some(())".to_owned(),
            _ => known,
        }
    }

    fn set(&mut self) -> String {
        let value = self.value();
        let all = [
            "{a}",
            "{b, c}",
            "{a, b, m}",
            "{k, n, h.Hue::Red}",
            "{m.#, c}",
            "Own(#)",
            "({m, k} - {m.#})",
        ];
        let more = [
            "{n.j.true for j in 0..#}",
            "(Own(#) & {m, a})",
            "{a, b, c, m, k, n}",
        ];
        self.one_of(&[&all[..], &more].concat())
            .replace('#', &value)
    }

    /// Writes with one more variable in scope, whose name replaces each `#`.
    fn binding(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let name = format!("x{}", self.variables.len());
        self.variables.push(name.clone());
        let text = write(self).replace('#', &name);
        self.variables.pop();
        text
    }

    fn prefixed(&mut self, depth: u32) -> String {
        let event = match self.rng.u8(..16) {
            0 => return self.binding(|it| format!("m?# -> {}", it.process(depth))),
            1 => return self.binding(|it| format!("n?#!(# == 1) -> {}", it.process(depth))),
            2 => format!("k!{}", self.any_value()),
            3 | 4 => format!("m.{}", self.any_value()),
            5 => format!("n.{}?_", self.any_value()),
            6 => self.one_of(&["k?(0 | 2)", "k?_", "n?_.true"]),
            7 if self.dialect == Dialect::Full => "t.after(Duration::ZERO) -> b".to_owned(),
            7 if self.dialect == Dialect::Service => self.one_of(&[
                "u.after(SECOND * (1 + small() as u32))",
                "u.at(now() + SECOND)",
                "u.every(SECOND * 2)",
            ]),
            8 => return self.on_hue(depth),
            9..=11 if matches!(self.dialect, Dialect::Closing | Dialect::Service) => {
                let value = self.value();
                self.one_of(&[
                    "closed(a)",
                    "closed(a)",
                    "closed(b)",
                    "closed(c)",
                    "closed(m)",
                    "closed(m.#)",
                ])
                .replace('#', &value)
            }
            12 if self.dialect == Dialect::Service => {
                let (some, none) = (
                    self.process(depth),
                    self.one_of(&["SKIP", "STOP", "b -> SKIP"]),
                );
                return format!("s.on(supplied()) {{ Some(_) => {some}, None => {none} }}");
            }
            _ => self.one_of(&["a", "b", "c"]),
        };
        format!("{event} -> {}", self.process(depth))
    }

    fn on_hue(&mut self, depth: u32) -> String {
        let (value, first, second) = (self.value(), self.process(depth), self.atom());
        match self.rng.u8(..4) {
            0 => format!(
                "h?hue -> match hue {{ Hue::Red | Hue::Blue => {first}, Hue::Green => {second} }}"
            ),
            1 => format!(
                "h?hue -> match (hue, {value}) {{ (Hue::Red, _) => {second}, (_, 1..) if hue < Hue::Blue => {first}, (other, _) => h!other -> SKIP }}"
            ),
            2 => format!(
                "([] hue in Hue if hue != Hue::Green @ h.hue -> k!(hue as usize) -> {first})"
            ),
            _ => format!("h!(if {value} == 1 {{ Hue::Red }} else {{ Hue::Blue }}) -> {first}"),
        }
    }

    fn guarded(&mut self, depth: u32) -> String {
        match self.rng.u8(..3) {
            0 => self.prefixed(depth),
            1 => format!("{} [] {}", self.prefixed(depth - 1), self.prefixed(depth)),
            _ => format!("{} [] {}", self.process(depth), self.prefixed(depth - 1)),
        }
    }

    fn parallel(&mut self, left: &str, right: &str) -> String {
        let operator = match self.rng.u8(..8) {
            0 | 1 => "|||".to_owned(),
            2 | 3 => format!("[| {} |]", self.set()),
            4 => format!("[{} || {}]", self.set(), self.set()),
            5 => self.one_of(&["[a <-> b]", "[m <-> k]", "[k.1 <-> c, a <-> a]"]),
            _ => "||".to_owned(),
        };
        format!("({left} {operator} {right})")
    }

    fn atom(&mut self) -> String {
        match self.rng.u8(..12) {
            0 => "STOP".to_owned(),
            1..=4 => "SKIP".to_owned(),
            5 if self.dialect == Dialect::Service => {
                format!("decreases(small()) P0({})", self.value())
            }
            _ => format!("P{}({})", self.rng.usize(..DEFINITIONS), self.any_value()),
        }
    }

    fn process(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.atom();
        };
        let forms = if self.dialect.has_rust() { 28 } else { 20 };
        let text = match self.rng.u8(..forms) {
            0..=4 => self.prefixed(depth),
            5 | 6 => format!("{} [] {}", self.prefixed(depth), self.process(depth)),
            7 => format!("{} |~| {}", self.prefixed(depth), self.process(depth)),
            8 | 9 => format!("{} ; {}", self.prefixed(depth), self.process(depth)),
            10 | 11 => {
                let (left, right) = (self.prefixed(depth), self.process(depth));
                self.parallel(&left, &right)
            }
            12 => format!("({}) hide {}", self.prefixed(depth), self.set()),
            13 => {
                let pairs = [
                    "a <- b",
                    "a <- b, a <- c, b <- a",
                    "m <- k",
                    "m.j <- c for j in 0..2",
                ];
                format!("({})[[{}]]", self.prefixed(depth), self.one_of(&pairs))
            }
            14 => format!("{} interrupt {}", self.process(depth), self.prefixed(depth)),
            15 => format!("when({}) {}", self.test(), self.prefixed(depth)),
            16 => {
                let (then, otherwise) = (self.prefixed(depth), self.process(depth));
                format!("if {} {{ {then} }} else {{ {otherwise} }}", self.test())
            }
            17 | 18 => self.replicated(depth),
            19 => {
                // Rust calls no method on a variable that is bound to an integer of unknown type.
                let (value, first) = (self.value(), self.prefixed(depth));
                self.binding(|it| {
                    format!(
                        "match {value} as usize {{ 0 => {first}, # => {} }}",
                        it.process(depth)
                    )
                })
            }
            _ => self.with_rust(depth),
        };
        format!("({text})")
    }

    fn replicated(&mut self, depth: u32) -> String {
        let (shared, end) = (format!("[| {} |]", self.set()), self.value());
        let operator = self.one_of(&["[]", "[]", "|~|", "|||", "||", ";", &shared, "for", "own"]);
        self.binding(|it| {
            let body = it.prefixed(depth);
            match operator.as_str() {
                "for" => format!("for # in 0..{end} {{ {body} }}"),
                "own" => format!("|| # in 0..{end} @ [Own(#)] {body}"),
                "|~|" => format!("|~| # in 0..3 if # != {end} @ {body}"),
                _ => format!("{operator} # in 0..{end} @ {body}"),
            }
        })
    }

    fn with_rust(&mut self, depth: u32) -> String {
        let (first, second) = (self.prefixed(depth), self.process(depth));
        if self.dialect == Dialect::Service && self.rng.bool() {
            let risk = self.one_of(&[
                "do { risky()?; } ->",
                "a -> do { risky()?; } ->",
                "when(risky()?)",
                "do blocking { risky()?; } -> SKIP |||",
            ]);
            return format!("try {{ {risk} {first} }} catch _ {{ {second} }}");
        }
        match self.rng.u8(..9) {
            0 => format!("{first} otherwise {second}"),
            1 => format!("{second} otherwise {first}"),
            2 => format!("biased ({first} [] {second})"),
            3 => format!("do {{ coin(); }} -> {first} [] do {{ ready(()).await; }} -> {second}"),
            4 => format!("for _ in 0..small() {{ {first} }}"),
            5 => format!("||| _ in 0..small() @ {first}"),
            6 => format!(
                "match small() {{ 0 if {} => {first}, _ => {second} }}",
                self.test()
            ),
            _ => format!(
                "(data!(\"sent\".to_owned()) -> SKIP \
                 [| {{data}} |] data?got -> do {{ assert_eq!(got, \"sent\"); }} -> {first} \
                 [| {{data}} |] data?copy -> when(copy == \"sent\") {second}) hide {{data}}"
            ),
        }
    }
}
