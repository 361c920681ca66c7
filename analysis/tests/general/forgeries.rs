//! The checker accepts no derivation of something false.

use csp_analysis::general::{Claim, Derivation, Gap, Link, NetworkProof, Reason};
use csp_analysis::{Event, EventSet, Model, Term, TermId, with_large_stack};
use csp_testkit::{Builder, Grammar, diverges, hide, random_recursion, seeds};
use fastrand::Rng;

use crate::infinite::{buffer, counter, nested_loops};
use crate::rules;

fn verify(proof: &Derivation, model: &Model, term: TermId, silent: &EventSet) -> Result<(), Gap> {
    proof.verify(model, (term, silent), &mut |_, _, _| false)
}

/// Changes one number of `proof`, often to one that is out of range.
fn tamper(proof: &mut Derivation, rng: &mut Rng) {
    let (number, field) = (rng.usize(..proof.claims.len() + 2), rng.u8(..11));
    let (small, count) = (number % 3, proof.guards.len());
    let (guard, claim) = (rng.usize(..=count), rng.usize(..proof.claims.len()));
    let claim = &mut proof.claims[claim];
    let Reason::Successors(links) = &mut claim.reason else {
        return;
    };
    let link = rng.usize(..links.len().max(1));
    match (field, links.get_mut(link), proof.guards.get_mut(guard)) {
        (0, Some(link), _) => link.claim = number,
        (1, Some(link), _) => link.kept = small,
        (2, Some(link), _) => link.guarded = small.checked_sub(1),
        (3, Some(link), _) => link.guard = Some(guard),
        (4, Some(link), _) => link.successor = small,
        (5, _, Some(guard)) => guard.context = number,
        (6, _, Some(guard)) => guard.successors.truncate(small),
        (7, ..) => links.truncate(small),
        (8, ..) => claim.contexts = vec![number; small],
        (9, ..) => claim.term = TermId::new(number),
        _ => claim.ranks = vec![number; small + 1],
    }
}

/// `proof`, with `event` silent in some of its contexts and a few numbers changed.
fn forge(proof: &Derivation, event: Event, rng: &mut Rng) -> Derivation {
    let (mut forged, everywhere) = (proof.clone(), rng.bool());
    for (index, context) in forged.contexts.iter_mut().enumerate() {
        if index == 0 || everywhere || rng.bool() {
            context.insert(event);
        }
    }
    for _ in 0..rng.usize(..4) {
        tamper(&mut forged, rng);
    }
    forged
}

fn forge_many() {
    let mut forged = 0;
    for seed in seeds(200) {
        let (mut model, process) = random_recursion(seed, Grammar::Full);
        let Ok(proof) = rules(&model, process, &EventSet::new()) else {
            continue;
        };
        let rng = &mut Rng::with_seed(seed);
        let event = Event::new(rng.usize(..model.events().len()));
        let silent = EventSet::from_iter([event]);
        let hidden = hide(&mut model, process, silent.clone());
        if rules(&model, process, &silent).is_err() && diverges(&model, hidden) {
            for _ in 0..200 {
                let verdict = verify(&forge(&proof, event, rng), &model, process, &silent);
                assert!(verdict.is_err(), "seed {seed}");
                forged += 1;
            }
        }
    }
    assert!(forged > 0);
}

#[test]
fn rejects_forged_proofs_of_divergent_processes() {
    with_large_stack(forge_many).unwrap();
}

#[test]
fn rejects_the_proof_of_another_question_or_model() {
    let (b, other, none) = (Builder::default(), Builder::default(), EventSet::new());
    let (process, loops) = (buffer(&b), nested_loops(&b));
    let proof = rules(&b.model(), process, &none).unwrap();
    assert_eq!(verify(&proof, &b.model(), loops, &none), Err(Gap::Theorem));
    let silent = b.events("in");
    assert_eq!(
        verify(&proof, &b.model(), process, &silent),
        Err(Gap::Theorem)
    );
    counter(&other);
    assert!(verify(&proof, &other.model(), process, &none).is_err());
}

#[test]
fn rejects_a_guard_whose_event_is_silent() {
    let b = Builder::default();
    let first = b.prefix("a", b.term(Term::Skip));
    let process = b.define("P", b.term(Term::Sequence(first, b.call("P"))));
    let mut proof = rules(&b.model(), process, &EventSet::new()).unwrap();
    let silent = b.events("a");
    proof.contexts.fill(silent.clone());
    assert_eq!(
        verify(&proof, &b.model(), process, &silent),
        Err(Gap::Guard(0))
    );
}

#[test]
fn rejects_a_link_to_a_claim_that_hides_less() {
    let b = Builder::default();
    let process = b.prefix("b", b.define("P", b.prefix("a", b.call("P"))));
    let mut proof = rules(&b.model(), process, &EventSet::new()).unwrap();
    let silent = b.events("a");
    proof.claims[0].contexts = vec![proof.contexts.len()];
    proof.contexts.push(silent.clone());
    assert_eq!(
        verify(&proof, &b.model(), process, &silent),
        Err(Gap::Claim(0))
    );
}

#[test]
fn rejects_a_network_that_the_other_framework_does_not_vouch_for() {
    let (b, none) = (Builder::default(), EventSet::new());
    let process = buffer(&b);
    let mut proof = rules(&b.model(), process, &none).unwrap();
    proof.claims[1].reason = Reason::Network(NetworkProof::new(0));
    assert_eq!(
        verify(&proof, &b.model(), process, &none),
        Err(Gap::Claim(1))
    );
}

/// `X = (a -> STOP [| a |] a -> X) hide a` diverges, though each round's partner stops.
#[test]
fn rejects_a_guard_in_a_context_that_begins_anew_each_round() {
    let b = Builder::default();
    let (stop, again) = (b.term(Term::Stop), b.prefix("a", b.call("X")));
    let once = b.prefix("a", stop);
    let both = b.parallel(once, "a", again);
    let body = b.hide(both, "a");
    let process = b.define("X", body);
    let (none, all) = (0, 1);
    let link = |successor, claim, kept, guarded| Link {
        successor,
        claim,
        kept,
        guarded,
        guard: None,
    };
    let claim = |term, context, rank, links| Claim {
        term,
        contexts: vec![context],
        ranks: vec![0, rank],
        reason: Reason::Successors(links),
    };
    for kept in 0..2 {
        let proof = Derivation {
            contexts: vec![EventSet::new(), b.events("a")],
            claims: vec![
                claim(process, none, 5, vec![link(0, 1, 1, None)]),
                claim(body, none, 4, vec![link(0, 2, 1, None)]),
                claim(
                    both,
                    all,
                    3,
                    vec![link(0, 4, 1, None), link(1, 3, kept, None)],
                ),
                claim(again, none, 2, vec![link(0, 0, 1, Some(0))]),
                claim(once, all, 1, vec![link(0, 5, 1, None)]),
                claim(stop, all, 0, vec![]),
            ],
            guards: vec![],
        };
        assert_eq!(
            verify(&proof, &b.model(), process, &EventSet::new()),
            Err(Gap::Claim(2))
        );
    }
}
