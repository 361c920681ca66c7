//! A component that never moves again, and a request that gets no reply.

use csp_analysis::Waiting;
use csp_analysis::semantics::Step;

use super::Narrator;
use crate::{Diagnostic, Question};

impl Narrator<'_> {
    /// `threads` are those of one component. There is at least one.
    pub(super) fn stuck(&self, steps: &[Step], threads: &[Waiting]) -> Diagnostic {
        let written = self.waiters(threads);
        let threads = if written.is_empty() {
            threads
        } else {
            &written
        };
        let first = threads
            .iter()
            .find(|it| !it.events.is_empty())
            .unwrap_or(&threads[0]);
        let (subject, waits) = (&self.query.subject, self.waiting(first));
        let message = format!("`{subject}` can get stuck: {waits} for ever");
        let error = Diagnostic::new(self.site(first.actor.term), message)
            .note(self.run_note(steps))
            .note("from then on it can never move again, whatever the others do")
            .related(
                self.query.site,
                "it is asserted here that nothing gets stuck",
            );
        error.help(match first.events.is_empty() {
            true => "a process that is finished should be `SKIP`; `STOP`, or a `when` that is false, waits for ever",
            false => "let its partner take part on every path, or give it a way out: a timer, or `closed`",
        })
    }

    pub(super) fn unanswered(
        &self,
        steps: &[Step],
        request: usize,
        round: Option<usize>,
        waiting: &[Waiting],
    ) -> Diagnostic {
        let (subject, asked) = (&self.query.subject, self.moment(&steps[request]));
        let reply = match &self.query.question {
            Question::Responds { reply, .. } => &reply.1,
            _ => "a reply",
        };
        let (way_in, cycle) = steps.split_at(round.unwrap_or(steps.len()));
        let fate = match round {
            Some(_) => "go on for ever without offering",
            None => "come to where it never offers",
        };
        let message = format!(
            "`{subject}` may not answer: after `{}`, it can {fate} `{reply}`",
            asked.text
        );
        let mut error = Diagnostic::new(self.query.site, message)
            .note(self.run_note(way_in))
            .related(asked.site, "the request is taken here");
        if !cycle.is_empty() {
            let table = self.table(&self.moments(cycle));
            return error
                .note(format!("the loop, which can repeat for ever:{table}"))
                .help("bound the loop and reply when it gives up; `after` starts again each time that it is offered, and `at` does not");
        }
        if !waiting.is_empty() {
            error = error.note(self.who_waits(waiting));
        }
        error.help("reply on every path; once the request is made, nothing that a port does counts")
    }
}
