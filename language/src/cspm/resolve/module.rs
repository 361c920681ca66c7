//! Modules and their instances.

use std::mem;
use std::sync::Arc;

use super::declare::{Instance, PatternBinding, Place, Waiting};
use super::{Entry, ModuleMeaning, Resolver, STEPS_PER_EXPR, SpaceId};
use crate::Diagnostic;
use crate::cspm::parse::check_nesting;
use crate::cspm::tree::{Module, Name};
use crate::cspm::{Outcome, wrong_count};

impl Resolver<'_> {
    /// Declares `name` as a copy of `template`, and returns the place of its private members.
    pub(super) fn declare_module(
        &mut self,
        name: Name,
        template: &Arc<Module>,
        home: SpaceId,
        has_members: bool,
        place: Place,
        waiting: &mut Waiting,
    ) -> Outcome<Place> {
        check_nesting(self.limits, place.depth + 1, name.site)?;
        let qualifier = self.qualified(name, place.context.space) + "::";
        self.charge(4 * STEPS_PER_EXPR + qualifier.len(), name.site)?;
        let members = self.names.add_space(home);
        self.names.spaces[members.index()].qualifier = qualifier;
        let entry = Entry {
            meaning: ModuleMeaning {
                template: template.clone(),
                home,
                members: has_members.then_some(members),
            },
            site: name.site,
            exported: place.exported,
        };
        let modules = &mut self.names.spaces[place.context.space.index()].modules;
        if let Some(first) = modules.insert(name.symbol, entry) {
            self.defined_twice(name, first.site)?;
        }
        let mut inside = place;
        (inside.context.space, inside.depth) = (members, place.depth + 1);
        if has_members {
            for (exported, declarations) in [(true, &template.exported), (false, &template.private)]
            {
                inside.exported = exported;
                self.declare_all(declarations, inside, waiting)?;
            }
        }
        Ok(inside)
    }

    /// One instance may be of a module that another brings in, so each round makes those it can.
    pub(super) fn instantiate_all(&mut self, waiting: &mut Waiting) -> Outcome<()> {
        while !waiting.instances.is_empty() {
            let mut progress = false;
            for instance in mem::take(&mut waiting.instances) {
                self.charge(STEPS_PER_EXPR, instance.name.site)?;
                let space = instance.place.context.space;
                match self.names.module(&instance.module, space).cloned() {
                    Some(module) => {
                        progress = true;
                        self.instantiate(instance, &module, waiting)?;
                    }
                    None => waiting.instances.push(instance),
                }
            }
            if let Some(stuck) = waiting.instances.first().filter(|_| !progress) {
                let message = format!("there is no module `{}`", self.spell(&stuck.module));
                return Err(Diagnostic::new(stuck.name.site, message).into());
            }
        }
        Ok(())
    }

    fn instantiate(
        &mut self,
        instance: Instance,
        module: &ModuleMeaning,
        waiting: &mut Waiting,
    ) -> Outcome<()> {
        let (name, template) = (instance.name, &module.template);
        let (wanted, given) = (template.parameters.len(), instance.arguments.len());
        if wanted != given {
            let module = self.spell(&instance.module);
            let message = wrong_count(&module, wanted, given);
            return Err(Diagnostic::new(name.site, message).into());
        }
        let place =
            self.declare_module(name, template, module.home, true, instance.place, waiting)?;
        for (&pattern, whole) in template.parameters.iter().zip(instance.arguments) {
            waiting.patterns.push(PatternBinding {
                pattern,
                place,
                whole,
                whole_context: instance.place.context,
            });
        }
        Ok(())
    }
}
