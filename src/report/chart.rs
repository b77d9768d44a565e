//! Line charts through time, with a line for each plan.

use super::{Studied, escaped};
use crate::base::words::clock;
use crate::scenario::World;
use crate::timeline::Peak;
use glam::{DVec2, dvec2};

/// Okabe and Ito's colours, which any colour vision tells apart, each with its own dashes for print.
const PENS: [(&str, &str); 6] = [
    ("#555d68", "none"),
    ("#e69f00", "none"),
    ("#0072b2", "6 3"),
    ("#009e73", "2 3"),
    ("#cc79a7", "9 3 2 3"),
    ("#d55e00", "12 4"),
];
const PLOT: DVec2 = dvec2(250.0, 110.0);
const MOST_POINTS: usize = 300;

fn pen(plan: usize) -> String {
    let (colour, dashes) = PENS[plan % PENS.len()];
    format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"")
}

pub fn key(studied: &[Studied]) -> String {
    let entry = |(index, one): (usize, &Studied)| {
        format!(
            "<span><svg width=\"30\" height=\"10\"><path d=\"M0 5H30\" {}/></svg> {}</span>",
            pen(index),
            escaped(&one.plan.name)
        )
    };
    format!("<p class=\"key\">{}</p>\n", studied.iter().enumerate().map(entry).collect::<String>())
}

pub fn depths(world: &World, studied: &[Studied], gauge: usize) -> String {
    let line = |one: &Studied| {
        let readings =
            one.readings.iter().enumerate().step_by(one.readings.len().div_ceil(MOST_POINTS));
        readings
            .map(|(output, row)| dvec2(world.output_time(output), row[gauge][0].into()))
            .collect()
    };
    figure(
        &format!("{}: depth in m", world.gauges[gauge].name()),
        world.duration,
        studied.iter().map(line).collect(),
    )
}

pub fn flooded_area(world: &World, studied: &[Studied]) -> String {
    const STEPS: usize = 100;
    let (unit, per_m2) =
        if studied[0].outcome.flooded_area < 1e4 { ("m²", 1.0) } else { ("hectares", 1e-4) };
    let line = |one: &Studied| {
        let mut reached = [0.0; STEPS + 1];
        for arrival in
            one.outcome.peaks.cells().filter_map(|(_, planes)| Peak::from(planes).arrival())
        {
            reached[((f64::from(arrival) / world.duration * STEPS as f64).ceil() as usize)
                .min(STEPS)] += world.grid.cell_area() * per_m2;
        }
        (0..=STEPS)
            .map(|step| {
                dvec2(world.duration * step as f64 / STEPS as f64, reached[..=step].iter().sum())
            })
            .collect()
    };
    figure(
        &format!("Land reached by water, in {unit}"),
        world.duration,
        studied.iter().map(line).collect(),
    )
}

fn figure(title: &str, duration: f64, lines: Vec<Vec<DVec2>>) -> String {
    let highest = lines.iter().flatten().map(|point| point.y).fold(0.1, f64::max);
    let unit = 10f64.powf(highest.log10().floor()) / 5.0;
    let top = (highest / unit).ceil() * unit;
    let mut svg = String::new();
    for share in [0.0, 0.5, 1.0] {
        let (x, y, value) =
            (PLOT.x * share, PLOT.y * (1.0 - share), (top * share * 100.0).round() / 100.0);
        svg += &format!(
            "<path d=\"M0 {y}H{}\" stroke=\"#d8dce2\"/><text x=\"-6\" y=\"{}\" text-anchor=\"end\">{value}</text>",
            PLOT.x,
            y + 4.0
        );
        svg += &format!(
            "<text x=\"{x}\" y=\"{}\" text-anchor=\"middle\">{}</text>",
            PLOT.y + 16.0,
            clock(duration * share)
        );
    }
    for (plan, line) in lines.iter().enumerate() {
        let place = |point: &DVec2| {
            format!("{:.1},{:.1} ", point.x / duration * PLOT.x, PLOT.y * (1.0 - point.y / top))
        };
        svg += &format!(
            "<polyline points=\"{}\" {}/>",
            line.iter().map(place).collect::<String>(),
            pen(plan)
        );
    }
    format!(
        "<figure><figcaption>{}</figcaption><svg role=\"img\" viewBox=\"-40 -10 315 142\">{svg}</svg></figure>\n",
        escaped(title)
    )
}
