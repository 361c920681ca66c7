//! Building again what has changed, once the dependencies are built.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::bench::Bench;
use crate::process::{self, Usage};
use crate::text::{Table, figure};

/// How often each build is tried. The quickest counts.
const TRIES: usize = 3;

/// A debug build of one binary, which is incremental unless `is_fresh`.
fn build(bench: &Bench, folder: &Path, binary: &str, is_fresh: bool) -> Result<Usage> {
    let target = bench.scratch.join("rebuild-target");
    let saved = target.join("debug/incremental");
    if is_fresh && saved.exists() {
        fs::remove_dir_all(saved)?;
    }
    let mut cargo = bench.cargo();
    cargo.env("CARGO_INCREMENTAL", "1").current_dir(folder);
    cargo
        .args([
            "build",
            "--quiet",
            "--offline",
            "--bin",
            binary,
            "--target-dir",
        ])
        .arg(target);
    let usage = process::once(&mut cargo, Duration::from_secs(600), &bench.scratch)?;
    usage
        .filter(|usage| usage.succeeded)
        .context("the build failed")
}

/// The least seconds of the processor, and by the clock.
fn least(builds: &[Usage]) -> [f64; 2] {
    let least = |time: fn(&Usage) -> f64| builds.iter().map(time).fold(f64::MAX, f64::min);
    [least(|usage| usage.seconds), least(|usage| usage.elapsed)]
}

/// Builds of a program from nothing but its dependencies, at each of some sizes.
fn growth(
    bench: &Bench,
    unit: &str,
    sizes: &[usize],
    block: impl Fn(usize) -> String,
) -> Result<String> {
    let folder = bench.new_crate("growth", &bench.runtime(r#""parts""#))?;
    let mut table = Table::new([unit, "processor (s)", "wall clock (s)"]);
    for &size in sizes {
        let main = "fn main() { drop(Main::new().spawn()) }";
        let mut builds = Vec::new();
        for _ in 0..TRIES {
            fs::write(
                folder.join("src/main.rs"),
                format!("csp_runtime::csp! {{ {} }} {main}", block(size)),
            )?;
            builds.push(build(bench, &folder, "growth", true)?);
        }
        table.row(size, least(&builds).map(figure));
    }
    Ok(table.finish())
}

/// One definition, whose prefixes take in and give out `String`s in turn.
pub fn prefixes(bench: &Bench) -> Result<String> {
    growth(bench, "prefixes", &[2, 250, 500, 1_000], |prefixes| {
        let chain = "input?text -> output!text ->\n".repeat(prefixes / 2);
        format!("channel input(String), output(String); pub process Main = {chain} Main;")
    })
}

/// A pipeline in which each buffer is a call of its own.
pub fn buffers(bench: &Bench) -> Result<String> {
    growth(bench, "buffers", &[50, 100, 200], |length| {
        let call = |at| format!("Buffer(2)[[input <- link.{at}, output <- link.{}]]", at + 1);
        let calls = Vec::from_iter((0..length).map(call)).join(" || ");
        format!(
            "use csp_runtime::parts::Buffer;
            channel link(0..={length}, u32), input(u32), output(u32);
            pub process Main = ({calls})[[link.0 <- input, link.{length} <- output]] hide {{link}};"
        )
    })
}

/// The same change to a message in `kv`'s block, and in its tokio twin.
pub fn edit(bench: &Bench) -> Result<String> {
    const MESSAGE: &str = "cannot accept";
    let dependencies = format!(
        r#"{}
        bytes = "1"
        lexopt = "0.3"
        redis-protocol = {{ version = "6", features = ["bytes"] }}
        tokio = {{ version = "1", features = ["io-util", "macros", "net", "rt-multi-thread", "signal", "sync", "time"] }}
        [[bin]]
        name = "kv"
        path = "examples/kv/main.rs"
        [[bin]]
        name = "twin"
        path = "kv-tests/src/twin.rs""#,
        bench.runtime(r#""parts", "tokio""#)
    );
    let folder = bench.new_crate("edit", &dependencies)?;
    for source in ["examples/kv", "kv-tests/src"] {
        fs::create_dir_all(folder.join(source))?;
        for file in fs::read_dir(bench.root.join("examples").join(source))? {
            let file = file?;
            fs::copy(file.path(), folder.join(source).join(file.file_name()))?;
        }
    }
    let programs = [
        ("kv", "examples/kv/server.rs"),
        ("twin", "kv-tests/src/twin.rs"),
    ];
    let mut builds = [Vec::new(), Vec::new()];
    // The first build of each is not a rebuild, and is never the quickest.
    for _ in 0..=3 * TRIES {
        for ((binary, file), builds) in programs.iter().zip(&mut builds) {
            let text = fs::read_to_string(folder.join(file))?;
            ensure!(text.contains(MESSAGE), "{file} does not say `{MESSAGE}`");
            fs::write(
                folder.join(file),
                text.replace(MESSAGE, &format!("{MESSAGE}!")),
            )?;
            builds.push(build(bench, &folder, binary, false)?);
        }
    }
    let [ours, twin] = builds.map(|builds| least(&builds));
    let mut table = Table::new(["an edit to", "processor (s)", "wall clock (s)"]);
    table.row("kv", ours.map(figure));
    table.row("its tokio twin", twin.map(figure));
    table.row("ratio", [0, 1].map(|at| figure(ours[at] / twin[at])));
    Ok(table.finish())
}
