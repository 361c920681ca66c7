//! The prefixes and arms that an explorer tries to reach.

use csp_analysis::Site;
use csp_language::block::tree::{
    ChannelId, Operator, Process, ProcessId, ProcessKind, Step, StepKind,
};
use csp_language::syntax::Combinator;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Coder, definition_static};

fn listing_static(process: ProcessId) -> Ident {
    format_ident!("__CSP_LISTING{}", process.index())
}

/// The arms of a decision: each one's body, where it begins, and how a report calls it.
fn arms(process: &Process) -> Vec<(&Process, Site, String)> {
    match &process.kind {
        ProcessKind::Cases(arms) => Vec::from_iter(arms.iter().map(|arm| match &arm.test {
            Some(test) => (&arm.body, test.site, format!("the arm for `{}`", test.text)),
            None => (&arm.body, arm.body.site, "the last arm".to_owned()),
        })),
        ProcessKind::Match(_, arms) => {
            let text = |text| format!("the arm where {text}");
            Vec::from_iter(arms.iter().map(|it| (&it.body, it.site, text(&it.text))))
        }
        ProcessKind::Operator(operator) => match &**operator {
            Operator::Combine(Combinator::Internal, operands) => {
                let text = |number| format!("branch {number} of `|~|`");
                let numbered = operands.iter().zip(1..);
                Vec::from_iter(numbered.map(|(it, number)| (it, it.site, text(number))))
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

impl Coder<'_> {
    fn site_number(&self, site: Site) -> TokenStream {
        let number = site.index();
        quote!(<__CspLayout as __csp::Layout>::SITE + #number)
    }

    /// Stands for a prefix.
    pub(super) fn prefix_mark(&self, step: &Step) -> TokenStream {
        let site = self.site_number(step.site);
        quote!(__csp::Mark::Prefix(#site))
    }

    /// Stands for the arm that has this body.
    pub(super) fn arm_mark(&self, body: &Process) -> TokenStream {
        let site = self.site_number(body.site);
        quote!(__csp::Mark::Arm(#site))
    }

    fn prefix_text(&self, step: &Step) -> Option<String> {
        let name = |id: ChannelId| &self.tree.channels[id.index()].name;
        Some(match &step.kind {
            StepKind::Closed(selector) => format!("`closed({})`", name(selector.channel).bare()),
            _ => format!("`{}`", name(step.event()?.0).bare()),
        })
    }

    /// Where a definition stands, and what there is to reach in it.
    pub(super) fn listing(&self, id: ProcessId) -> TokenStream {
        let definition = &self.tree.processes[id.index()];
        let mut targets = Vec::new();
        for process in definition.body.with_inner() {
            let arms = arms(process).into_iter();
            targets.extend(arms.map(|(body, site, text)| (self.arm_mark(body), site, text)));
            if let ProcessKind::Steps(steps, _) = &process.kind {
                let target = |it| Some((self.prefix_mark(it), it.site, self.prefix_text(it)?));
                targets.extend(steps.iter().filter_map(target));
            }
        }
        let span = |site| self.tokens.spans(site).0.unwrap();
        targets.sort_by_cached_key(|&(_, site, _)| (span(site).line(), span(site).column()));
        let targets = targets.into_iter().map(|(mark, site, text)| {
            let line = span(site).line() as u32;
            quote!(__csp::Target { mark: #mark, line: #line, text: #text })
        });
        let (name, label) = (listing_static(id), definition_static(id));
        let head = span(definition.name.site);
        let (file, line) = (head.file(), head.line() as u32);
        quote! {
            static #name: __csp::Listing = __csp::Listing {
                definition: &#label,
                file: #file,
                line: #line,
                targets: &[#(#targets),*],
            };
        }
    }

    /// The listings of the block's own definitions that an entry can come to. Only `simulate` names
    /// them, so a program that never calls it is linked without them.
    pub(super) fn listings(&self, entry: ProcessId) -> TokenStream {
        let definition = &self.tree.processes[entry.index()];
        let callee = |process: &Process| Some(process.call()?.0);
        let is_own = |id: ProcessId| self.tree.part(id).is_none();
        let mut is_called = vec![false; self.tree.own.processes];
        let all = (self.tree).reachable(&definition.body, |it| callee(it).is_none_or(is_own));
        for id in all
            .filter_map(callee)
            .chain([entry])
            .filter(|&id| is_own(id))
        {
            is_called[id.index()] = true;
        }
        let called = (0..is_called.len()).filter(|&index| is_called[index]);
        let names = called.map(|index| listing_static(ProcessId::new(index)));
        quote!({
            static __CSP_LISTINGS: &[&__csp::Listing] = &[#(&#names),*];
            __CSP_LISTINGS
        })
    }
}
