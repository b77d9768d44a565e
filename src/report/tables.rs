//! The briefing's tables, with a column for each plan.

use super::{Studied, escaped};
use crate::base::words::{clock, grouped};
use crate::experience::damage_text;
use crate::scenario::World;
use crate::timeline::Outcome;

struct Table<'a> {
    studied: &'a [Studied],
    html: String,
}

impl<'a> Table<'a> {
    fn new(studied: &'a [Studied]) -> Self {
        let names: String = studied
            .iter()
            .map(|one| format!("<th scope=\"col\">{}</th>", escaped(&one.plan.name)))
            .collect();
        Self {
            studied,
            html: format!("<table>\n<thead><tr><td></td>{names}</tr></thead>\n<tbody>\n"),
        }
    }

    fn row(&mut self, title: &str, cell: impl Fn(&Outcome) -> String) {
        let cells: String = self
            .studied
            .iter()
            .map(|one| format!("<td>{}</td>", escaped(&cell(&one.outcome))))
            .collect();
        self.html += &format!("<tr><th scope=\"row\">{}</th>{cells}</tr>\n", escaped(title));
    }

    fn amounts(&mut self, title: &str, amount: impl Fn(&Outcome) -> f64) {
        self.row(title, |outcome| grouped(amount(outcome).round() as u64));
    }

    fn amounts_if_any(&mut self, title: &str, amount: impl Fn(&Outcome) -> f64) {
        if self.studied.iter().any(|one| amount(&one.outcome) > 0.0) {
            self.amounts(title, |outcome| amount(outcome).ceil());
        }
    }

    fn finish(self) -> String {
        self.html + "</tbody>\n</table>\n"
    }
}

pub fn plans(world: &World, studied: &[Studied]) -> String {
    let (mut table, without) = (Table::new(studied), &*studied[0].outcome);
    if !world.buildings.is_empty() {
        table.amounts("Buildings flooded", |outcome| outcome.buildings_flooded() as f64);
        table.amounts("Buildings saved", |outcome| {
            outcome.compared_with(without).saved.len() as f64
        });
        table.amounts("Buildings newly harmed", |outcome| {
            outcome.compared_with(without).newly_harmed.len() as f64
        });
        if without.people_at_risk(world).is_some() {
            table.amounts("People at risk", |outcome| {
                outcome.people_at_risk(world).unwrap_or(0) as f64
            });
        }
        table.row("Damage", |outcome| damage_text(world, outcome));
    }
    table.amounts("Area under water, m²", |outcome| outcome.flooded_area);
    table.amounts("Sandbags", |outcome| outcome.cost.bags as f64);
    table.amounts_if_any("Sand, t", |outcome| outcome.cost.sand_tonnes);
    table.amounts_if_any("Person-hours", |outcome| outcome.cost.person_hours);
    table.amounts_if_any("Wall, m", |outcome| outcome.cost.wall_metres);
    table.amounts_if_any("Earth moved, m³", |outcome| outcome.cost.earth_m3);
    table.finish()
}

pub fn places(world: &World, studied: &[Studied]) -> String {
    let mut table = Table::new(studied);
    for gauge in &world.gauges {
        table.row(&gauge.name(), |outcome| {
            let peak = outcome.peak(gauge.cell);
            peak.arrival().map_or("stays dry".into(), |time| {
                format!("at {}, up to {:.2} m", clock(time.into()), peak.depth)
            })
        });
    }
    table.finish()
}

pub fn volumes(studied: &[Studied]) -> String {
    let mut table = Table::new(studied);
    table.amounts("At the start, m³", |outcome| outcome.volumes.initial);
    table.amounts("In, m³", |outcome| outcome.volumes.inflow);
    table.amounts("Out, m³", |outcome| outcome.volumes.outflow);
    table.amounts("At the end, m³", |outcome| outcome.volumes.remaining);
    table.row("Volume error, m³", |outcome| format!("{:.1e}", outcome.volumes.error()));
    table.row("As a share of all the water", |outcome| {
        format!("{:.1e}", outcome.volumes.relative_error())
    });
    table.finish()
}
