//! Crates that tests write and give to cargo, to see what a user would.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

/// The outcome of a step that a test cannot do without.
pub type Fallible<T> = Result<T, Box<dyn Error>>;

/// A program of one file that depends on `csp-runtime`, or on the one at `CSP_RUNTIME`.
#[derive(Debug)]
pub struct Program {
    folder: PathBuf,
}

/// An error or a warning of rustc's.
#[derive(Debug)]
pub struct Message {
    /// Whether it is an error.
    pub is_error: bool,
    /// All that a user would read.
    pub text: String,
    /// The lines of the program that it points at, the innermost of its first place first.
    pub lines: Vec<usize>,
}

impl Program {
    /// All programs share their builds of the dependencies.
    pub fn new(name: &str) -> Fallible<Self> {
        Self::using(name, &[])
    }

    /// A library with this source.
    pub fn library(name: &str, source: &str, libraries: &[(&str, &Self)]) -> Fallible<Self> {
        let library = Self::using(name, libraries)?;
        fs::write(library.folder.join("src/lib.rs"), source)?;
        Ok(library)
    }

    /// One that also depends on libraries, under these names.
    pub fn using(name: &str, libraries: &[(&str, &Self)]) -> Fallible<Self> {
        let dependency = |&(name, Self { folder }): &(&str, &Self)| {
            let package = folder.file_name().unwrap_or_default();
            format!("{name} = {{ path = {folder:?}, package = {package:?} }}\n")
        };
        let libraries = String::from_iter(libraries.iter().map(dependency));
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let folder = root.join("target/programs").join(name);
        let runtime = env::var_os("CSP_RUNTIME").map_or(root.join("csp-runtime"), PathBuf::from);
        fs::create_dir_all(folder.join("src"))?;
        let manifest = format!(
            "[package]\nname = {name:?}\nedition = \"2024\"\n\
             [dependencies]\ncsp-runtime.path = {runtime:?}\n{libraries}\
             [profile.dev]\ndebug = false\nincremental = false\n[workspace]\n"
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
        Ok(Self { folder })
    }

    fn cargo(&self, arguments: &[&str]) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(arguments).current_dir(&self.folder);
        cargo.env("CARGO_TARGET_DIR", self.target());
        cargo
    }

    /// Where cargo puts what it makes.
    pub fn target(&self) -> PathBuf {
        self.folder.with_file_name("target")
    }

    /// Gives `source` to a command of cargo's, such as `check`, `build` or `doc`.
    pub fn compile(&self, command: &[&str], source: &str) -> Fallible<Vec<Message>> {
        fs::write(self.folder.join("src/main.rs"), source)?;
        self.compile_library(command)
    }

    /// The same with the source that it has.
    pub fn compile_library(&self, command: &[&str]) -> Fallible<Vec<Message>> {
        let output = self.cargo(command).arg("--message-format=json").output()?;
        let mut messages = Vec::new();
        for line in String::from_utf8(output.stdout)?.lines() {
            let record: Value = serde_json::from_str(line)?;
            let message = &record["message"];
            let mut lines = Vec::new();
            collect_lines(message, &mut lines);
            let has_place = message["spans"].as_array().is_some_and(|it| !it.is_empty());
            if let (Some(text), true) = (message["rendered"].as_str(), has_place) {
                messages.push(Message {
                    is_error: message["level"] == "error",
                    text: text.to_owned(),
                    lines,
                });
            }
        }
        if !output.status.success() && !messages.iter().any(|it| it.is_error) {
            return Err(String::from_utf8(output.stderr)?.into());
        }
        Ok(messages)
    }

    /// What it prints.
    pub fn run(&self) -> Fallible<String> {
        let output = self.cargo(&["run", "--quiet"]).output()?;
        match output.status.success() {
            true => Ok(String::from_utf8(output.stdout)?),
            false => Err(String::from_utf8(output.stderr)?.into()),
        }
    }
}

fn collect_lines(message: &Value, lines: &mut Vec<usize>) {
    let members = |key: &str| message[key].as_array().into_iter().flatten();
    for first in members("spans") {
        let outwards = std::iter::successors(Some(first), |span| span["expansion"].get("span"));
        let own = outwards.filter(|span| span["file_name"] == "src/main.rs");
        // A span that begins with a variable of a `macro_rules!` begins at the first use of that.
        lines.extend(own.filter_map(|span| Some(span["line_end"].as_u64()? as usize)));
    }
    members("children").for_each(|child| collect_lines(child, lines));
}
