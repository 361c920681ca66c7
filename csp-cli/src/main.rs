//! The `csp` command.

mod answer;
mod arguments;
mod command;
mod document;
mod files;
mod json;
mod memory;
mod outcome;
mod picture;
mod report;
mod rustfmt;
mod status;
mod walk;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use csp_analysis::with_large_stack;

use crate::arguments::{Arguments, Command};
use crate::status::{Status, Stop};

fn main() -> ExitCode {
    shrink_idle_stack();
    let command = Arguments::parse().command;
    let status = with_large_stack(|| conclude(run(command)));
    status
        .unwrap_or_else(|error| conclude(Err(error.into())))
        .into()
}

/// The BDD library reserves a gibibyte of stack for a worker that is never given work, which aborts
/// the command under `ulimit -v`. Only the environment can tell it otherwise.
#[expect(unsafe_code)]
fn shrink_idle_stack() {
    // SAFETY: `main` calls this first, so there is no other thread to read the environment.
    unsafe { std::env::set_var("OXIDD_STACK_SIZE", "2097152") };
}

fn run(command: Command) -> Result<Status, Stop> {
    let out = &mut anstream::stdout();
    match command {
        Command::Check(check) => command::check(&check, out),
        Command::Fmt(fmt) => command::fmt(&fmt, out),
        Command::List(input) => command::list(&input, out),
        Command::Verify(verify) => command::verify(&verify, out),
        Command::Export(export) => command::export(&export, out),
        Command::Graph(graph) => command::graph(&graph, out),
        Command::Probe(probe) => command::probe(&probe, &mut io::stdin().lock(), out),
        Command::Explore(explore) => command::explore(&explore, out),
        Command::Simulate(simulate) => command::simulate(&simulate, out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "csp", &mut script);
            out.write_all(&script)?;
            Ok(Status::Success)
        }
    }
}

fn conclude(outcome: Result<Status, Stop>) -> Status {
    match outcome {
        Ok(status) => return status,
        Err(Stop::BadInput(reports)) => reports.iter().for_each(report::Report::print),
        // The reader has gone, as `head` does. What was left to say is not known to be good.
        Err(Stop::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return Status::Undecided;
        }
        Err(Stop::Io(error)) => report::Report::plain(error.to_string()).print(),
    }
    Status::BadInput
}
