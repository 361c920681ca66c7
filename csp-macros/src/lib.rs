//! The compiler's half of `csp!`. Depend on `csp-runtime`, which has the macro and its manual.

mod errors;
mod generate;
mod header;

use std::io;
use std::panic::{self, AssertUnwindSafe};

use csp_analysis::{Site, with_large_stack};
use csp_language::Question;
use csp_language::block::{Block, Wiring, evaluate, outline, parse_with, relied_on};
use proc_macro2::TokenStream;

use self::header::Header;

/// Expands `path::to::runtime; block`. Only `csp_runtime::csp!` calls it.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let (header, input) = Header::read(input.into());
    let expansion = panic::catch_unwind(AssertUnwindSafe(|| block(&header, &input)));
    let fault = "`csp!` failed on this block, through a fault of its own; please report it";
    expansion
        .unwrap_or_else(|_| errors::at_call_site(fault))
        .into()
}

/// Code is generated in spite of errors, so that they do not cascade into the code that uses it.
fn block(header: &Header, input: &TokenStream) -> TokenStream {
    let mut context = header.context();
    let parsed = parse_with(input.clone(), &context);
    if let Some(calls) = header.ask_options(&parsed, input) {
        return calls;
    }
    // It comes before the parts are asked for, so that it is there even if one of them is not.
    let mut outline = header
        .is_editor
        .then(|| outline(input.clone(), &context, &header.runtime));
    let first = outline
        .as_mut()
        .map(|outline| std::mem::take(&mut outline.code));
    let first = first.filter(|_| context.parts.is_empty()).into_iter();
    if let Some(calls) = header.ask_parts(&parsed, input) {
        return first.chain([calls]).collect();
    }
    let mut checked = match check(parsed, header) {
        Ok(checked) => checked,
        Err(error) => {
            return errors::at_call_site(&format!(
                "`csp!` cannot start a thread for its analysis: {error}"
            ));
        }
    };
    // A proof that holds whatever the macros in `do` blocks bind leaves rustc nothing to refuse.
    if checked.block.may_assume_rebinding && checked.block.errors.is_empty() && !header.is_editor {
        context.macros_rebind = true;
        if let Ok(again) = check(parse_with(input.clone(), &context), header)
            && again.block.errors.is_empty()
        {
            checked = again;
        }
    }
    let Checked {
        block,
        wiring,
        relied_on,
    } = checked;
    let rendered = block
        .errors
        .iter()
        .map(|error| errors::render(error, &block.tokens));
    let code = generate::block(
        &header.runtime,
        &block,
        &wiring,
        &relied_on,
        outline.as_ref(),
    );
    let last = header.cancel_fallback(&block);
    first.chain(rendered).chain([code]).chain(last).collect()
}

/// A block whose errors include all that its evaluation and its proofs have found.
struct Checked {
    block: Block,
    wiring: Wiring,
    /// The arms of sources that the proofs take for progress.
    relied_on: Vec<Site>,
}

fn check(mut block: Block, header: &Header) -> io::Result<Checked> {
    // An editor waits for this at every key, so it is spared the searches of assertions.
    let (tree, is_read, is_built) = (&block.tree, block.errors.is_empty(), !header.is_editor);
    let (wiring, errors, relied_on) = with_large_stack(|| {
        let evaluation = evaluate(tree);
        let unproved =
            evaluation.verify_where(|query| is_built || query.question == Question::Livelock);
        let errors = [evaluation.errors, unproved].concat();
        let relied_on = (is_built && is_read && errors.is_empty()).then(|| relied_on(tree));
        (evaluation.wiring, errors, relied_on.unwrap_or_default())
    })?;
    block.errors.extend(errors);
    Ok(Checked {
        block,
        wiring,
        relied_on,
    })
}
