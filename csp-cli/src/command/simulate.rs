//! `csp simulate`.

use std::io::Write;

use csp_analysis::semantics::Semantics;
use csp_language::explain::{Happening, Moment};
use serde_json::json;

use crate::arguments::{RunFormat, Simulate};
use crate::document;
use crate::json;
use crate::picture::{mermaid, sequence};
use crate::status::{Status, Stop};
use crate::walk::Walker;

pub fn simulate(simulate: &Simulate, out: &mut dyn Write) -> Result<Status, Stop> {
    let mut document = document::open(&simulate.target.input)?;
    let subject = document::target(&mut *document, &simulate.target)?;
    let mut walker = Walker::new(&subject)?;
    let mut random = fastrand::Rng::with_seed(simulate.seed);
    let mut state = walker.initial;
    let mut moves = Vec::new();
    let (ending, remark) = loop {
        match walker.random_move(state, &mut random)? {
            None if state == Semantics::ENDED => break ("ended", "it has ended"),
            None => break ("deadlock", "deadlock: nothing can move"),
            Some(_) if moves.len() == simulate.steps => break ("running", "it can go on"),
            Some(taken) => {
                state = taken.to;
                moves.push(taken);
            }
        }
    };
    let mut moments: Vec<_> = moves.iter().map(|taken| walker.moment(taken)).collect();
    match simulate.format {
        RunFormat::Text => {
            moments.retain(|moment| moment.happening != Happening::Passage);
            for line in Moment::lines(&moments) {
                writeln!(out, "{line}")?;
            }
            writeln!(out, "after {} steps, {remark}", moves.len())?;
        }
        RunFormat::Json => {
            let steps = Vec::from_iter(moments.iter().map(json::step));
            writeln!(
                out,
                "{:#}",
                json!({ "seed": simulate.seed, "steps": steps, "ending": ending })
            )?;
        }
        RunFormat::Mermaid => {
            let diagram = sequence::diagram(&walker, &moves, None);
            mermaid::warn_if_over_limits(&diagram, 0);
            write!(out, "{diagram}")?;
        }
    }
    Ok(Status::Success)
}
