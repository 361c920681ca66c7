//! A random process, and the plain Rust that says the same.

use fastrand::Rng;

use crate::rust::{Type, Writer};

pub const PARAMETERS: &str =
    "x: u64, $x: 0u8..4, y: u64, width: u64, i: 0u8..4, I: -3i8..3, size: usize, list: Vec<u64>";
pub const PLAIN_PARAMETERS: &str =
    "mut x: u64, $x: u8, mut y: u64, mut width: u64, i: u8, I: i8, size: usize, mut list: Vec<u64>";

pub struct Case {
    pub seed: u64,
    pub arguments: String,
    pub block: String,
    pub plain: String,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let mut writer = Writer {
            rng: Rng::with_seed(seed),
            variables: Vec::new(),
            unnamed: vec!["K", "f"],
        };
        for (name, ty) in [("$x", Type::U8), ("i", Type::U8), ("I", Type::I8)] {
            writer.bind(name, ty, false);
        }
        for name in ["x", "y", "width"] {
            writer.bind(name, Type::U64, true);
        }
        let (byte, signed) = (writer.rng.u8(..4), writer.rng.i8(-3..3));
        let arguments = format!("11, {}, 22, 33, {byte}, {signed}, 4, vec![5]", 3 - byte);
        let (block, plain) = writer.process(5);
        Self {
            seed,
            arguments,
            block,
            plain,
        }
    }
}

impl Writer {
    fn output(&mut self) -> (String, String) {
        let (channel, ty) = match self.rng.u8(..7) {
            0 | 1 => ("byte", Type::U8),
            2 => ("signed", Type::I8),
            kind => {
                // A lost change shows only if its variable is looked at.
                let text = match kind {
                    3 | 4 => r#"format!("{x} {y} {width}")"#.to_owned(),
                    _ => self.text(1),
                };
                return (format!("out!({text})"), format!("out.push({text});"));
            }
        };
        // In a model position, Rust may give any integer type, so only a variable fixes one.
        let value = format!(
            "{} ^ ({} as {})",
            self.arithmetic(ty, 2),
            self.name(),
            ty.name()
        );
        let plain = format!("out.push(format!(\"{channel}.{{}}\", {value}));");
        (format!("{channel}!({value})"), plain)
    }

    fn statements(&mut self) -> String {
        let all = (0..self.rng.u8(1..3)).map(|_| self.statement());
        Vec::from_iter(all).join(" ")
    }

    /// A process in which `name` is a `u64`.
    fn with(&mut self, name: &'static str, size: u32) -> (String, String) {
        self.scoped(|it| {
            it.bind(name, Type::U64, false);
            it.process(size)
        })
    }

    fn process(&mut self, size: u32) -> (String, String) {
        let Some(size) = size.checked_sub(1) else {
            let (event, plain) = self.output();
            return (format!("{event} -> SKIP"), plain);
        };
        let form = self.rng.u8(..18);
        if form < 11 {
            return self.chain(form, size);
        }
        if form >= 16 {
            let (name, (body, plain)) = (self.name(), self.process(size));
            let block = format!(
                "(match list.len() {{ ignore!({name}) => go -> {body} }} [] never -> STOP)"
            );
            return (block, plain);
        }
        let (name, value) = (self.name(), self.value(1));
        let (body, plain) = self.with(name, size);
        match form {
            11 => (
                format!("if let Some({name}) = Some({value}) {{ {body} }} else {{ STOP }}"),
                format!("let {name} = {value}; {{ {plain} }}"),
            ),
            12 | 13 => (
                format!(
                    "(match ({value}, ()) {{ pair!({name}) => go -> {body} }} [] never -> STOP)"
                ),
                format!("let {name} = {value}; {{ {plain} }}"),
            ),
            _ => (
                format!("for {name} in [{value}, 7] {{ {body} }}"),
                format!("for {name} in [{value}, 7] {{ {plain} }}"),
            ),
        }
    }

    /// Something, and then a process of this size.
    fn chain(&mut self, form: u8, size: u32) -> (String, String) {
        let (block, plain) = match form {
            0..=4 => {
                let statements = self.statements();
                (
                    format!("do {{ {statements} }} -> @"),
                    format!("{statements} @"),
                )
            }
            5 | 6 => {
                let (event, plain) = self.output();
                (format!("{event} -> @"), format!("{plain} @"))
            }
            7 | 8 => {
                let loser = self.text(0);
                let statements = self.statements();
                let block =
                    format!("(do {{ {statements} }} -> go -> @ [] never -> out!({loser}) -> STOP)");
                (block, format!("{statements} @"))
            }
            _ => {
                let (first, plain) = self.scoped(|it| it.process(size / 2 + 1));
                let first = match form {
                    9 => format!("({first})"),
                    _ => format!("(({first}) ||| SKIP)"),
                };
                (format!("({first} ; @)"), format!("{{ {plain} }} @"))
            }
        };
        let (rest, plain_rest) = self.process(size);
        (
            block.replace('@', &rest),
            plain.replace('@', &format!("{{ {plain_rest} }}")),
        )
    }
}
