//! The plans that are open: the one being edited, and the one that it is held against.

use crate::plan::{History, Plan};

pub struct Plans {
    /// Never empty.
    open: Vec<History>,
    active: usize,
    /// None is the flood without measures.
    other: Option<usize>,
    pub is_flipped: bool,
    no_plan: Plan,
}

impl Plans {
    /// The first of `plans` is the active one.
    pub fn new(plans: Vec<Plan>) -> Self {
        let open = plans.into_iter().map(History::new).collect();
        let mut plans = Self {
            open,
            active: 0,
            other: None,
            is_flipped: false,
            no_plan: Plan::named("No measures"),
        };
        if plans.open.is_empty() {
            plans.add_new();
        }
        plans
    }

    pub fn history(&self) -> &History {
        &self.open[self.active]
    }

    /// An edit always shows the plan that it changes.
    pub fn edit(&mut self) -> &mut History {
        self.is_flipped = false;
        &mut self.open[self.active]
    }

    pub fn active(&self) -> &Plan {
        self.history().plan()
    }

    pub fn other(&self) -> &Plan {
        self.other.map_or(&self.no_plan, |index| self.open[index].plan())
    }

    pub fn shown(&self) -> &Plan {
        if self.is_flipped { self.other() } else { self.active() }
    }

    pub fn hidden(&self) -> &Plan {
        if self.is_flipped { self.active() } else { self.other() }
    }

    pub fn indices(&self) -> (usize, Option<usize>) {
        (self.active, self.other)
    }

    pub fn all(&self) -> impl Iterator<Item = &Plan> {
        self.open.iter().map(History::plan)
    }

    /// The active one first, as [`Self::new`] takes them.
    pub fn to_keep(&self) -> Vec<Plan> {
        let mut plans: Vec<_> = self.all().cloned().collect();
        plans[..=self.active].rotate_right(1);
        plans
    }

    pub fn add_new(&mut self) {
        let letter =
            ('A'..='Z').map(|letter| format!("Plan {letter}")).find(|name| !self.is_taken(name));
        self.add(Plan::named(letter.unwrap_or_else(|| "Plan".into())));
    }

    /// Goes to the plan if it is open already.
    pub fn open(&mut self, plan: Plan) {
        let known = self.all().position(|open| *open == plan);
        match known {
            Some(index) => self.choose(index),
            None => self.add(plan),
        }
    }

    pub fn add(&mut self, mut plan: Plan) {
        plan.name = self.free_name(&plan.name);
        self.open.push(History::new(plan));
        self.choose(self.open.len() - 1);
    }

    pub fn rename(&mut self, name: &str) {
        if !name.trim().is_empty() && name.trim() != self.active().name {
            let name = self.free_name(name.trim());
            self.edit().rename(name);
        }
    }

    /// Choosing the other plan swaps the two.
    pub fn choose(&mut self, index: usize) {
        if index < self.open.len() && index != self.active {
            self.other = self.other.map(|other| if other == index { self.active } else { other });
            self.active = index;
        }
        self.is_flipped = false;
    }

    pub fn compare_with(&mut self, other: Option<usize>) {
        self.other = other.filter(|&index| index < self.open.len() && index != self.active);
    }

    pub fn close(&mut self) {
        self.open.remove(self.active);
        (self.active, self.other, self.is_flipped) = (0, None, false);
        if self.open.is_empty() {
            self.add_new();
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        self.all().any(|plan| plan.name == name)
    }

    fn free_name(&self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name} ({number})"));
        [name.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| !self.is_taken(name))
            .unwrap_or_default()
    }
}
