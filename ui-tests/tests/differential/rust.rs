//! Random expressions and statements over the variables in scope.

use fastrand::Rng;

/// `r#x` is `x`, and `$x` is another variable of that name.
const NAMES: [&str; 7] = ["x", "r#x", "$x", "y", "width", "i", "I"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    U64,
    U8,
    I8,
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Self::U64 => "u64",
            Self::U8 => "u8",
            Self::I8 => "i8",
        }
    }
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: &'static str,
    pub ty: Type,
    pub is_mutable: bool,
}

pub struct Writer {
    pub rng: Rng,
    pub variables: Vec<Variable>,
    /// The items that may still be declared. One that has been named would be reached backwards.
    pub unnamed: Vec<&'static str>,
}

impl Writer {
    pub fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    pub fn name(&mut self) -> &'static str {
        self.one_of(&NAMES)
    }

    pub fn bind(&mut self, name: &'static str, ty: Type, is_mutable: bool) {
        let bare = |name: &'static str| name.trim_start_matches("r#");
        self.variables
            .retain(|known| bare(known.name) != bare(name));
        self.variables.push(Variable {
            name,
            ty,
            is_mutable,
        });
    }

    /// Writes in a scope of its own.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.clone();
        let written = write(self);
        self.variables = outer;
        written
    }

    /// A value, in which `name` is a `u64`.
    fn under(&mut self, name: &'static str, depth: u32) -> String {
        self.scoped(|it| {
            it.bind(name, Type::U64, false);
            it.value(depth)
        })
    }

    fn variable(&mut self, ty: Type) -> String {
        match *self
            .rng
            .choice(&self.variables)
            .expect("there are parameters")
        {
            variable if variable.ty == ty => variable.name.to_owned(),
            variable => format!("({} as {})", variable.name, ty.name()),
        }
    }

    fn item(&mut self, name: &'static str) -> &'static str {
        self.unnamed.retain(|&other| other != name);
        name
    }

    /// Arithmetic that the model can follow, if its variables are the model's.
    pub fn arithmetic(&mut self, ty: Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return match (self.rng.u8(..8), ty) {
                (0, Type::U8) => "255".to_owned(),
                (0, Type::I8) => self.one_of(&["(-128)", "(-1)", "127"]).to_owned(),
                (1, _) => format!("({} as {})", self.item("K"), ty.name()),
                (0..=3, _) => self.rng.u8(1..4).to_string(),
                _ => self.variable(ty),
            };
        };
        let (left, right) = (self.arithmetic(ty, depth), self.arithmetic(ty, depth));
        match self.rng.u8(..12) {
            0..=2 => format!(
                "({left} {} {})",
                self.one_of(&["<<", ">>"]),
                self.rng.u8(..8)
            ),
            3 => format!(
                "({} {} 1)",
                self.one_of(&[left.as_str(), "3"]),
                self.one_of(&["+", "-"])
            ),
            4 => format!(
                "(((1 << {}) as i64 >> 29) as {})",
                self.rng.u8(29..32),
                ty.name()
            ),
            5 => format!(
                "{}.{}({right})",
                self.variable(ty),
                self.one_of(&["min", "max"])
            ),
            6 => format!(
                "(if {} > 1 {{ {left} }} else {{ {right} }})",
                self.variable(ty)
            ),
            7 => format!(
                "({left} {} {})",
                self.one_of(&["/", "%"]),
                self.rng.u8(1..4)
            ),
            _ => format!("({left} {} {right})", self.one_of(&["&", "|", "^"])),
        }
    }

    /// A `u64`.
    pub fn value(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.variable(Type::U64);
        };
        let (name, inner) = (self.name(), self.value(depth));
        match self.rng.u8(..13) {
            0 => format!("(|{name}: u64| {})({inner})", self.under(name, depth)),
            1 => format!(
                "[{inner}].into_iter().map(|{name}| {}).sum::<u64>()",
                self.under(name, depth)
            ),
            2 => format!("({{ let {name} = {inner}; {} }})", self.under(name, depth)),
            3 => format!(
                "(match Some({inner}) {{ Some({name}) => {}, None => 0u64 }})",
                self.under(name, depth)
            ),
            4 => format!("square!({inner})"),
            5 => format!("{}({inner})", self.item("f")),
            6 => format!("({inner} ^ {})", self.item("K")),
            7 => "list.iter().fold(0u64, |all, one| all ^ one)".to_owned(),
            8 => format!("(std::ops::Range {{ start: {inner}, end: 0 }}).start"),
            9 => format!("({}.len() as u64)", self.text(0)),
            10 => format!("({inner} ^ {})", self.rng.u8(..100)),
            _ => inner,
        }
    }

    /// A `String`.
    pub fn text(&mut self, depth: u32) -> String {
        let name = self.one_of(&["x", "y", "width", "i"]);
        match self.rng.u8(..6) {
            0 => format!("format!(\"{{{name}}} {{list:?}}\")"),
            1 => format!("format!(\"{{:>size$}}\", {})", self.value(depth)),
            2 => format!(
                "format!(\"{{{name}:.size$}}\", {name} = {} as f32)",
                self.value(depth)
            ),
            3 => format!("format!(\"{{{}}}\")", self.item("K")),
            _ => format!("format!(\"{{}}\", {})", self.value(depth)),
        }
    }

    /// A statement that only seems to bind `name`.
    fn non_binding(&mut self, name: &str) -> String {
        let cfg = self.one_of(&["#[cfg(any())]", "#[cfg_attr(all(), cfg(unset))]"]);
        match self.rng.u8(..5) {
            0 => format!("let ignore!({name}) = 0u8;"),
            1 => format!("let Wrap {{ {cfg} 0: {name}, .. }} = Wrap(0);"),
            2 => format!("{cfg} bind!({name}, 0u8);"),
            _ => format!("{cfg} let {name} = 0u8;"),
        }
    }

    pub fn statement(&mut self) -> String {
        let (name, value) = (self.name(), self.value(2));
        let mutable = self
            .variables
            .iter()
            .filter(|it| it.is_mutable && it.ty == Type::U64);
        let target = self.rng.choice(Vec::from_iter(mutable)).map(|it| it.name);
        let (text, ty, is_mutable) = match (self.rng.u8(..30), target) {
            (0, Some(target)) => return format!("{target} ^= {value};"),
            (1, Some(target)) => {
                return format!(
                    "{{ let g = |{target}: u64| {target} ^ 9; {target} = g({target}); }}"
                );
            }
            (2, Some(target)) => return format!("{target} ^= 6;"),
            (3, _) => return format!("{{ let one = {value}; list.push(one); }}"),
            (4, _) => return format!("let mut list = [list.clone(), vec![{value}]].concat();"),
            (5, _) => return "let size = size + 1;".to_owned(),
            (6, _) => return format!("let spare = {value};"),
            (7, _) if self.unnamed.contains(&"K") => {
                return format!("const {}: u64 = 2;", self.item("K"));
            }
            (8, _) if self.unnamed.contains(&"f") => {
                let item = self.one_of(&[
                    "fn @(y: u64) -> u64 { y ^ 2 }",
                    "use other::@;",
                    "use other::*;",
                ]);
                return item.replace('@', self.item("f"));
            }
            (9, _) => {
                let call = self.one_of(&[
                    "bind!(#, @);",
                    "info!(#, @);",
                    "bind! { #, @ }",
                    "bind!(#(@));",
                    "bind!(all.# = @);",
                    "bind!(#.all = @);",
                ]);
                (
                    call.replace('#', name).replace('@', &value),
                    Type::U64,
                    false,
                )
            }
            (10, _) => (
                format!("let pair!({name}) = ({value}, 0);"),
                Type::U64,
                false,
            ),
            (11, _) => (
                format!("let (_, [{name}, ..]) = (0, [{value}, 1]);"),
                Type::U64,
                false,
            ),
            (12, _) => (
                format!("let Some({name}) = Some({value}) else {{ panic!() }};"),
                Type::U64,
                false,
            ),
            (13, _) => (format!("let {name} = wait!({value});"), Type::U64, false),
            (14, _) => (
                format!("let {name} = ready({value}).await;"),
                Type::U64,
                false,
            ),
            (15, _) => (
                format!("let {name}: u8 = {};", self.arithmetic(Type::U8, 1)),
                Type::U8,
                false,
            ),
            (16 | 24 | 25, _) => return self.non_binding(target.unwrap_or(name)),
            (26 | 27, Some(target)) => return format!("bump!({target});"),
            (28, _) => (
                format!("#[cfg(not(any()))] let mut {name} = {value};"),
                Type::U64,
                true,
            ),
            (29, _) => (
                format!("let Wrap {{ #[cfg(all())] 0: {name}, .. }} = Wrap({value});"),
                Type::U64,
                false,
            ),
            (17..=19, _) => (format!("let mut {name} = {value};"), Type::U64, true),
            _ => (format!("let {name} = {value};"), Type::U64, false),
        };
        self.bind(name, ty, is_mutable);
        text
    }
}
