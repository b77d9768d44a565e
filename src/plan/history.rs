//! A plan with unlimited undo and redo.

use super::Plan;
use crate::scenario::Measure;

/// Puts `measure` at `index`, in place of the one there if `replaces`. Only the change is kept.
#[derive(Clone)]
struct Edit {
    index: usize,
    replaces: bool,
    measure: Option<Measure>,
}

#[derive(Clone)]
pub struct History {
    plan: Plan,
    undo: Vec<Edit>,
    redo: Vec<Edit>,
}

impl History {
    pub fn new(plan: Plan) -> Self {
        Self { plan, undo: Vec::new(), redo: Vec::new() }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn rename(&mut self, name: String) {
        self.plan.name = name;
    }

    pub fn add(&mut self, measure: Measure) {
        self.edit(Edit {
            index: self.plan.measures.len(),
            replaces: false,
            measure: Some(measure),
        });
    }

    pub fn replace(&mut self, index: usize, measure: Measure) {
        self.edit(Edit { index, replaces: true, measure: Some(measure) });
    }

    pub fn remove(&mut self, index: usize) {
        self.edit(Edit { index, replaces: true, measure: None });
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.redo.extend(self.undo.pop().map(|edit| apply(&mut self.plan, edit)));
    }

    pub fn redo(&mut self) {
        self.undo.extend(self.redo.pop().map(|edit| apply(&mut self.plan, edit)));
    }

    fn edit(&mut self, edit: Edit) {
        self.undo.push(apply(&mut self.plan, edit));
        self.redo.clear();
    }
}

/// Returns the edit that takes this one back.
fn apply(plan: &mut Plan, Edit { index, replaces, measure }: Edit) -> Edit {
    let inserts = measure.is_some();
    let removed = plan.measures.splice(index..index + usize::from(replaces), measure).next();
    Edit { index, replaces: inserts, measure: removed }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_state_of_a_long_session_comes_back() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut history = History::new(Plan::default());
        let mut states = vec![history.plan().clone()];
        for width in 0..2000 {
            let measure = Measure::Breach {
                at: glam::DVec2::ZERO,
                width: width.into(),
                starts_at: 0.0,
                takes: 0.0,
            };
            match (history.plan().measures.len(), random.u8(..3)) {
                (0, _) | (_, 0) => history.add(measure),
                (count, 1) => history.replace(random.usize(..count), measure),
                (count, _) => history.remove(random.usize(..count)),
            }
            states.push(history.plan().clone());
        }
        for state in states.iter().rev() {
            assert_eq!(history.plan(), state);
            history.undo();
        }
        for state in &states {
            assert_eq!(history.plan(), state);
            history.redo();
        }
    }
}
