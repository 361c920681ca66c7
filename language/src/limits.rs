//! Bounds on the size of input, so that no input can hang a build or exhaust its memory.

use csp_analysis::Site;

use crate::Diagnostic;

/// Something that is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// Bytes of one file, or tokens of one block.
    Size,
    /// Brackets and operators inside one another.
    Nesting,
    /// Distinct events that occur.
    Events,
    /// Core terms: about one for each state of each component.
    States,
    /// Steps of evaluation.
    Steps,
    /// Files that include one another.
    Includes,
}

impl Limit {
    /// Every limit.
    pub const ALL: [Self; 6] = [
        Self::Size,
        Self::Nesting,
        Self::Events,
        Self::States,
        Self::Steps,
        Self::Includes,
    ];

    /// The name by which users raise it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Size => "size",
            Self::Nesting => "nesting",
            Self::Events => "events",
            Self::States => "states",
            Self::Steps => "steps",
            Self::Includes => "includes",
        }
    }

    /// The limit with this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|limit| limit.name() == name)
    }
}

/// Where the user changes limits and budgets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// In attributes of a `csp!` block.
    Attribute,
    /// On the command line.
    Flag,
}

/// A value for each [`Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    values: [usize; Limit::ALL.len()],
    setting: Setting,
}

impl Limits {
    /// The defaults for a `csp!` block, which an unoptimised macro must reach within seconds.
    pub const BLOCK: Self = Self {
        values: [1_000_000, 128, 500_000, 500_000, 5_000_000, 0],
        setting: Setting::Attribute,
    };

    /// The defaults for a script, which the command must reach within seconds and a gibibyte.
    pub const SCRIPT: Self = Self {
        values: [8 << 20, 2_000, 1_000_000, 2_000_000, 60_000_000, 64],
        setting: Setting::Flag,
    };

    /// The value of one limit.
    pub fn get(&self, limit: Limit) -> usize {
        self.values[limit as usize]
    }

    /// Changes one limit.
    pub fn set(&mut self, limit: Limit, value: usize) {
        self.values[limit as usize] = value;
    }

    /// Fails at `site` if `amount` is over the limit.
    #[inline]
    pub fn check(&self, limit: Limit, amount: usize, site: Site) -> Result<(), Diagnostic> {
        if amount <= self.get(limit) {
            Ok(())
        } else {
            Err(self.exceeded(limit, site))
        }
    }

    /// The error for going over a limit at `site`.
    pub fn exceeded(&self, limit: Limit, site: Site) -> Diagnostic {
        let (value, name) = (self.get(limit), limit.name());
        let message = match (limit, self.setting) {
            (Limit::Size, Setting::Attribute) => {
                format!("the block is over the limit of {value} tokens")
            }
            (Limit::Size, Setting::Flag) => format!("the file is over the limit of {value} bytes"),
            (Limit::Nesting, _) => format!("this is nested past the limit of {value} levels"),
            (Limit::Events, _) => format!("the model is over the limit of {value} events"),
            (Limit::States, _) => {
                format!("the components are over the limit of {value} states in all")
            }
            (Limit::Steps, _) => format!("evaluation is over the limit of {value} steps"),
            (Limit::Includes, _) => format!("includes are nested past the limit of {value} files"),
        };
        let more = value.saturating_mul(4);
        let error = Diagnostic {
            limit: Some(limit),
            ..Diagnostic::new(site, message)
        };
        error.help(match self.setting {
            Setting::Attribute if limit == Limit::Nesting => {
                "give the inner processes names of their own, or begin the block with `#![limit(nesting = 256)]`".to_owned()
            }
            Setting::Attribute => {
                format!("if that is intended, begin the block with `#![limit({name} = {more})]`")
            }
            Setting::Flag => format!("if that is intended, pass `--limit {name}={more}`"),
        })
    }
}
