//! Measures, and prints the figures. `docs/performance.md` has their methods.
//!
//! ```text
//! figures [SECTION]...  measures these sections, or all of them
//! figures script CASE   prints a case, such as Milner-1000 or SWP-2-pipe-3-broken, as CSPM
//! figures block CASE    prints it as Rust
//! ```

mod bench;
mod budget;
mod compile;
mod lead;
mod peer;
mod plot;
mod process;
mod rebuild;
mod refinement;
mod scale;
mod states;
mod table;
mod text;

use anyhow::{Context, Error, Result, ensure};
use csp_benchmarks::{Case, Notation};

use crate::bench::Bench;

/// Measures a section, and returns its Markdown.
type Measure = fn(&Bench) -> Result<String>;

const SECTIONS: [(&str, Measure); 17] = [
    ("machine", Bench::machine),
    ("table", table::measure),
    ("engines", lead::engines),
    ("spin", lead::spin),
    ("scale", scale::measure),
    ("states", states::measure),
    ("refinement", refinement::rates),
    ("threads", refinement::threads),
    ("large", refinement::large),
    ("safety", refinement::beside_spin),
    ("contracts", budget::contracts),
    ("budget", budget::measure),
    ("examples", compile::examples),
    ("cold", compile::cold),
    ("prefixes", rebuild::prefixes),
    ("buffers", rebuild::buffers),
    ("edit", rebuild::edit),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let source = |name, notation| case(name)?.source(notation).context("no such model");
    match arguments[..] {
        ["script", name] => print!("{}", source(name, Notation::Script)?),
        ["block", name] => print!("{}", source(name, Notation::Block)?),
        ["explore", name, explorer] => println!("{}", states::explore(case(name)?, explorer)?),
        ["count", script, threads] => println!("{}", refinement::count(script, threads.parse()?)?),
        ["race", name] => println!("{}", lead::race(case(name)?)?),
        _ => measure(&arguments)?,
    }
    Ok(())
}

fn case(name: &str) -> Result<Case> {
    name.parse().map_err(Error::msg)
}

fn measure(chosen: &[&str]) -> Result<()> {
    let names = SECTIONS.map(|(name, _)| name);
    for name in chosen {
        ensure!(
            names.contains(name),
            "`{name}` is not one of the sections: {}",
            names.join(", ")
        );
    }
    ensure!(
        !cfg!(debug_assertions),
        "figures need a build with `--release`"
    );
    let (bench, mut failed) = (Bench::new()?, Vec::new());
    for (name, section) in SECTIONS {
        if !chosen.is_empty() && !chosen.contains(&name) {
            continue;
        }
        match section(&bench) {
            Ok(text) => println!("{name}:\n\n{text}"),
            Err(error) => {
                eprintln!("error in `{name}`: {error:#}");
                failed.push(name);
            }
        }
    }
    ensure!(
        failed.is_empty(),
        "these sections were not measured: {}",
        failed.join(", ")
    );
    Ok(())
}
