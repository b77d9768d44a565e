//! What an outcome means, in plain words. The window, the headset and the report all say it so.

use crate::base::words::{count, grouped};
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
    let mut say = |tone, text| lines.push(Line { tone, text });
    if !world.buildings.is_empty() {
        say(Tone::Plain, count(outcome.buildings_flooded(), "building floods", "buildings flood"));
        if let Some(change) = without.map(|without| outcome.compared_with(without)) {
            match change.saved.len() {
                0 => say(Tone::Plain, "None is saved by this plan".into()),
                saved => say(Tone::Good, count(saved, "building stays dry", "buildings stay dry")),
            }
            if !change.newly_harmed.is_empty() {
                say(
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
            say(Tone::Plain, count(people as usize, "person at risk", "people at risk"));
        }
        say(Tone::Plain, format!("Damage: {}", damage_text(world, outcome)));
    }
    let area = match outcome.flooded_area {
        ..10_000.0 => format!("{} m²", grouped(outcome.flooded_area as u64)),
        ..2e6 => format!("{:.1} hectares", outcome.flooded_area / 1e4),
        _ => format!("{:.1} km²", outcome.flooded_area / 1e6),
    };
    say(Tone::Plain, format!("{area} under water"));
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
        None => format!("{} m² of floor", rough(outcome.damaged_area(world))),
    }
}

pub fn effort_lines(cost: &Cost) -> Vec<String> {
    let mut lines = Vec::new();
    if cost.bags > 0 {
        lines.push(count(cost.bags as usize, "sandbag", "sandbags"));
        lines.push(format!("{} t of sand", grouped(cost.sand_tonnes.ceil() as u64)));
        lines.push(count(cost.person_hours.ceil() as usize, "person-hour", "person-hours"));
    }
    if cost.wall_metres > 0.0 {
        lines.push(format!("{} m of wall", grouped(cost.wall_metres.ceil() as u64)));
    }
    if cost.earth_m3 > 0.0 {
        lines.push(format!("{} m³ of earth moved", grouped(cost.earth_m3.ceil() as u64)));
    }
    lines
}
