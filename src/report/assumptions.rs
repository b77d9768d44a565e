//! What the figures rest on, from the scenario itself.

use super::escaped;
use crate::base::words::{clock, count};
use crate::scenario::{Action, Driver, Scheme, World};
use crate::solver::ARRIVAL_DEPTH;

/// How the water was computed.
fn method(world: &World, backend: &str) -> Vec<String> {
    if let Some(replay) = &world.replay {
        return vec![format!(
            "The flood was computed by {}, and is replayed. Maxima are those of its frames.",
            replay.model
        )];
    }
    let grid = world.grid;
    let scheme = match world.scheme {
        Scheme::FiniteVolume => "second-order finite volumes",
        Scheme::PifWeno => "PIF-WENO3",
    };
    let roughness =
        world.manning.iter().fold([f32::MAX, 0.0], |[low, high], &n| [n.min(low), n.max(high)]);
    let mut items = vec![
        format!(
            "The full shallow-water equations, by {scheme} on the {}, over {} × {} cells of {:.2} m, for {}.",
            backend.to_uppercase(),
            grid.columns,
            grid.rows,
            grid.cell,
            clock(world.duration)
        ),
        format!(
            "Manning's n is {} to {}. Buildings are solid. Erosion and debris are left out.",
            roughness[0], roughness[1]
        ),
        match &world.sewer {
            Some(sewer) if sewer.recording.is_none() => format!(
                "A sewer of {} is computed with the flood, and meets it at its manholes and outfalls.",
                count(sewer.network.links.len(), "link", "links")
            ),
            _ => "No water enters or leaves through a sewer.".into(),
        },
    ];
    items.extend(world.drivers.iter().map(|driver| describe(driver, world.datum)));
    items
        .extend(world.rain.iter().map(|rain| format!("Rain of up to {} mm an hour.", rain.peak())));
    items.extend(
        (world.infiltration > 0.0)
            .then(|| format!("The ground takes up {} mm an hour.", world.infiltration)),
    );
    items.push(format!(
        "The scenario has {} of its own. Barriers hold up to their crest, and spill as weirs above it. None fails unless a breach says so.",
        count(world.defences.len(), "defence", "defences")
    ));
    items
}

pub fn list(world: &World, backend: &str) -> String {
    let (mut items, rules) = (method(world, backend), &world.impact);
    items.push(format!(
        "Ground counts as under water beyond {ARRIVAL_DEPTH} m, rivers included. A building counts as flooded when the water against it is deeper than {} m, and all its people as at risk.",
        rules.flooded_above
    ));
    let curve: Vec<_> = rules
        .damage_curve
        .0
        .iter()
        .map(|(depth, share)| format!("{:.0} % at {depth} m", share * 100.0))
        .collect();
    let value = rules
        .value_per_m2
        .map_or(String::new(), |value| format!(", worth {}{value} a m²", rules.currency));
    items.push(format!("Damage is a share of each footprint{value}: {}.", curve.join(", ")));
    let (bags, (length, width, thickness)) = (rules.sandbags, rules.sandbags.bag);
    items.push(format!(
        "A laid sandbag is {length} × {width} × {thickness} m and holds {} kg. A stack is one bag wide on top, and {} times its height at the foot. One person fills, carries and lays {} an hour.",
        bags.kg_per_bag, bags.base_per_height, bags.bags_per_person_hour
    ));
    format!(
        "<ul>\n{}</ul>\n",
        items.iter().map(|item| format!("<li>{}</li>\n", escaped(item))).collect::<String>()
    )
}

fn describe(driver: &Driver, datum: f64) -> String {
    let place = driver
        .edge
        .map_or("in an area".into(), |edge| format!("at the {edge:?} edge").to_lowercase());
    match &driver.action {
        Action::Drain => format!("Water leaves freely {place}."),
        Action::Level(levels) => {
            format!("The level is held {place}, at up to {:.2} m.", levels.peak() + datum)
        }
        Action::Discharge(flows) => format!("Up to {:.1} m³/s flows in {place}.", flows.peak()),
    }
}
