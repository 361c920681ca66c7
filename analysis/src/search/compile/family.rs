//! Families: any number of interchangeable copies of a process.
//!
//! A `Pool` is one, and so are the sessions that `Accept = accept -> (Session ||| Accept)` starts.
//! A state is folded by taking the copies out. In their place stays a stand-in, which is ready for
//! all that any copy might do, so what is left has finitely many states.

use rustc_hash::FxHashMap;

use crate::semantics::{Semantics, State, StateId};
use crate::{Budget, Exhausted, Model, Origin, SetId, Synchronisation, Term, TermId};

/// Which operand of each parallel around it a part of a state is in. Unlike its place, that stays
/// the same when other operators give way. All spawners count as one parallel.
pub type Position = Vec<(Option<TermId>, usize)>;

/// The position of an operand of `term`, which is `at` one.
pub fn positioned(
    at: &Position,
    model: &Model,
    families: Option<&Families>,
    term: TermId,
    operand: usize,
) -> Position {
    let is_parallel = matches!(model.term(term), Term::Parallel(..) | Term::Pool(_));
    let name = Some(term).filter(|&term| !families.is_some_and(|it| it.is_spawner(term)));
    let level = is_parallel.then_some((name, operand));
    at.iter().copied().chain(level).collect()
}

/// One copy that has been taken out of a state.
#[derive(Debug)]
pub struct Member {
    /// That of its family's stand-in.
    pub family: Position,
    pub state: StateId,
}

#[derive(Debug)]
pub struct Families {
    /// The parallels that a recursion passes through, each with the events that it shares and the
    /// operand that recurs.
    spawners: FxHashMap<TermId, (SetId, usize)>,
    stand_in: TermId,
}

impl Families {
    /// Those of `process`, if it has any, and `model` with their stand-in.
    pub fn of(
        model: &Model,
        process: TermId,
        budget: &mut Budget,
    ) -> Result<Option<(Model, Self)>, Exhausted> {
        let recursion = model.recursion(Term::operands);
        let (mut spawners, mut copied) = (FxHashMap::default(), Vec::new());
        for term in model.reachable(&[process]) {
            let recurs = |it: &TermId| recursion.of(it.index()) == recursion.of(term.index());
            match *model.term(term) {
                Term::Pool(body) => copied.push(body),
                Term::Parallel(Synchronisation::On(set), ref all)
                    if all.len() > 1 && all.iter().filter(|it| recurs(it)).count() == 1 =>
                {
                    spawners.extend(all.iter().position(recurs).map(|at| (term, (set, at))));
                    copied.extend(all.iter().filter(|it| !recurs(it)));
                }
                _ => {}
            }
        }
        if copied.is_empty() {
            return Ok(None);
        }
        let mut model = model.clone();
        let definition = model.declare(String::new());
        let add = |model: &mut Model, term| model.add_term(term, Origin::default());
        let (all, stand_in) = (Term::External(copied.into()), Term::Call(definition));
        let [all, stand_in, end] = [all, stand_in, Term::Skip].map(|it| add(&mut model, it));
        let mut branches = vec![end];
        for event in model.alphabet(all, budget)?.iter() {
            branches.push(add(&mut model, Term::Prefix(event, stand_in)));
        }
        let body = add(&mut model, Term::External(branches.into()));
        model.define(definition, body);
        Ok(Some((model, Self { spawners, stand_in })))
    }

    pub fn is_spawner(&self, term: TermId) -> bool {
        self.spawners.contains_key(&term)
    }

    /// The one state of the stand-in.
    pub fn stand_in(
        &self,
        semantics: &mut Semantics,
        budget: &mut Budget,
    ) -> Result<StateId, Exhausted> {
        semantics.start(self.stand_in, budget)
    }

    /// `state` without its copies, and the copies.
    pub fn fold(
        &self,
        semantics: &mut Semantics,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<(StateId, Vec<Member>), Exhausted> {
        let mut folder = Folder {
            families: self,
            stand_in: self.stand_in(semantics, budget)?,
            semantics,
            budget,
            members: Vec::new(),
        };
        Ok((folder.fold(state, &Position::new(), 0)?, folder.members))
    }
}

struct Folder<'a, 'm> {
    families: &'a Families,
    semantics: &'a mut Semantics<'m>,
    budget: &'a mut Budget,
    stand_in: StateId,
    members: Vec<Member>,
}

impl Folder<'_, '_> {
    fn fold(&mut self, state: StateId, at: &Position, depth: usize) -> Result<StateId, Exhausted> {
        self.budget.descend(depth)?;
        let (model, families) = (self.semantics.model(), self.families);
        let State::Running(term, operands) = self.semantics.state(state).clone() else {
            return Ok(state);
        };
        if operands.is_empty() || state == self.stand_in {
            return Ok(state);
        }
        self.budget.spend(operands.len() + at.len())?;
        let inside = |index| positioned(at, model, Some(families), term, index);
        let mut folded = Vec::new();
        if let Term::Pool(_) = model.term(term) {
            self.take_out(&operands, &inside(0));
            folded.push(self.stand_in);
        } else if let Some(&(shared, _)) = families.spawners.get(&term) {
            let mut rest = state;
            while let State::Running(term, operands) = self.semantics.state(rest).clone()
                && let Some(&(set, recurring)) = families.spawners.get(&term)
                && model.set(set) == model.set(shared)
            {
                self.budget.spend(operands.len())?;
                let mut copies = operands.to_vec();
                rest = copies.remove(if copies[0] == self.stand_in {
                    1
                } else {
                    recurring
                });
                self.take_out(&copies, &inside(0));
            }
            folded = vec![self.stand_in, self.fold(rest, &inside(1), depth + 1)?];
        } else {
            for (index, &operand) in operands.iter().enumerate() {
                folded.push(self.fold(operand, &inside(index), depth + 1)?);
            }
        }
        Ok(self.semantics.intern(State::Running(term, folded.into())))
    }

    fn take_out(&mut self, copies: &[StateId], family: &Position) {
        let real = copies.iter().filter(|&&state| state != self.stand_in);
        self.members.extend(real.map(|&state| Member {
            family: family.clone(),
            state,
        }));
    }
}
