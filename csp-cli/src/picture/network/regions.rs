//! Which box of a network's picture stands for each running component.

use std::collections::HashMap;

use csp_analysis::TermId;
use csp_analysis::semantics::{State, StateId};

use crate::picture::NodeId;
use crate::walk::Walker;

#[derive(Clone, Copy)]
pub struct RegionId(usize);

#[derive(Clone, Copy)]
pub struct OperatorId(usize);

/// The operators that were drawn, as a tree in which a recursion points back. The first region is the
/// whole process.
#[derive(Default)]
pub struct Regions {
    regions: Vec<Region>,
    /// The operands of each operator.
    operators: Vec<Vec<RegionId>>,
}

/// What a process does by itself, and the operators that it may become.
struct Region {
    node: Option<NodeId>,
    operators: HashMap<TermId, OperatorId>,
}

impl Regions {
    pub(super) fn add_region(&mut self, node: Option<NodeId>) -> RegionId {
        let operators = HashMap::new();
        self.regions.push(Region { node, operators });
        RegionId(self.regions.len() - 1)
    }

    /// It is new, unless it is `known`.
    pub(super) fn add_operator(
        &mut self,
        region: RegionId,
        term: TermId,
        known: Option<OperatorId>,
    ) -> OperatorId {
        let id = known.unwrap_or_else(|| {
            self.operators.push(Vec::new());
            OperatorId(self.operators.len() - 1)
        });
        self.regions[region.0].operators.insert(term, id);
        id
    }

    pub(super) fn add_operand(&mut self, operator: OperatorId, operand: RegionId) {
        self.operators[operator.0].push(operand);
    }

    /// The box of the component at an actor's `place`.
    pub fn node(&self, walker: &Walker<'_>, mut state: StateId, place: &[u32]) -> Option<NodeId> {
        let mut region = self.regions.first()?;
        for &position in place.iter().rev() {
            let State::Running(term, operands) = walker.state(state) else {
                break;
            };
            if let Some(operator) = region.operators.get(term) {
                region = &self.regions[self.operators[operator.0][position as usize].0];
            }
            state = operands[position as usize];
        }
        region.node
    }
}
