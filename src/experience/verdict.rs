//! What an outcome means, in plain words. The window, the headset and the report all say it so.

use crate::base::phrases::say;
use crate::base::words::{count, decimal, grouped};
use crate::plan::Cost;
use crate::scenario::World;
use crate::timeline::Outcome;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Plain,
    Good,
    Bad,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub tone: Tone,
    pub text: String,
}

/// The most important first. `without` is the outcome without the plan, if there is a plan.
pub fn verdict(world: &World, outcome: &Outcome, without: Option<&Outcome>) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut add = |tone, text| lines.push(Line { tone, text });
    if !world.buildings.is_empty() {
        add(Tone::Plain, count(outcome.buildings_flooded(), "building floods", "buildings flood"));
        if let Some(change) = without.map(|without| outcome.compared_with(without)) {
            match change.saved.len() {
                0 => add(Tone::Plain, say!("None is saved by this plan")),
                saved => add(Tone::Good, count(saved, "building stays dry", "buildings stay dry")),
            }
            if !change.newly_harmed.is_empty() {
                add(
                    Tone::Bad,
                    count(
                        change.newly_harmed.len(),
                        "more floods because of it",
                        "more flood because of it",
                    ),
                );
            }
        }
        if let Some(people) = outcome.people_at_risk(world) {
            add(Tone::Plain, count(people as usize, "person at risk", "people at risk"));
        }
        add(Tone::Plain, say!("Damage: {}", damage_text(world, outcome)));
    }
    let area = match outcome.flooded_area {
        ..10_000.0 => format!("{} m²", grouped(outcome.flooded_area as u64)),
        ..2e6 => say!("{} hectares", decimal((outcome.flooded_area / 1e3).round() / 10.0)),
        _ => format!("{} km²", decimal((outcome.flooded_area / 1e5).round() / 10.0)),
    };
    add(Tone::Plain, say!("{} under water", area));
    lines
}

/// In money where the author gave a value, to two digits, since it is no more exact than that.
pub fn damage_text(world: &World, outcome: &Outcome) -> String {
    let rough = |amount: f64| {
        let unit = 10f64.powf((amount.max(10.0).log10() - 1.0).floor());
        grouped(((amount / unit).round() * unit) as u64)
    };
    match world.impact.value_per_m2 {
        Some(value) => {
            format!("{}{}", world.impact.currency, rough(value * outcome.damaged_area(world)))
        }
        None => say!("{} m² of floor", rough(outcome.damaged_area(world))),
    }
}

pub fn effort_lines(cost: &Cost) -> Vec<String> {
    let mut lines = Vec::new();
    if cost.bags > 0 {
        lines.push(count(cost.bags as usize, "sandbag", "sandbags"));
        lines.push(say!("{} t of sand", grouped(cost.sand_tonnes.ceil() as u64)));
        lines.push(count(cost.person_hours.ceil() as usize, "person-hour", "person-hours"));
    }
    if cost.wall_metres > 0.0 {
        lines.push(say!("{} m of wall", grouped(cost.wall_metres.ceil() as u64)));
    }
    if cost.earth_m3 > 0.0 {
        lines.push(say!("{} m³ of earth moved", grouped(cost.earth_m3.ceil() as u64)));
    }
    lines
}
