//! The briefing: one printable HTML file that needs nothing else, and runs no script.

mod assumptions;
mod chart;
mod map;
mod tables;

use crate::base::error::Result;
use crate::experience::{Tone, effort_lines, verdict};
use crate::plan::Plan;
use crate::scenario::World;
use crate::timeline::Outcome;
use std::sync::Arc;

const STYLE: &str = include_str!("../../assets/report.css");
const MOST_CHARTS: usize = 12;

pub struct Studied {
    pub plan: Plan,
    pub outcome: Arc<Outcome>,
    /// Depth, u and v at each gauge, for each output time.
    pub readings: Vec<Arc<[[f32; 3]]>>,
}

/// Every name from a user's file goes through this.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The first of `studied` is the flood without measures.
pub fn html(world: &Arc<World>, studied: &[Studied], backend: &str) -> Result<String> {
    let name = escaped(&world.name);
    let sections: String = studied
        .iter()
        .enumerate()
        .map(|(index, one)| section(world, one, (index > 0).then_some(&studied[0])))
        .collect::<Result<_>>()?;
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n\
         <meta name=\"generator\" content=\"Floodwalk {version}\">\n<title>Flood briefing: {name}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <header><p class=\"kicker\">Flood briefing</p><h1>{name}</h1>\n\
         <p>One simulated flood, with and without each plan. It is for understanding and comparing options, and is no certified design model.</p></header>\n\
         <section><h2>The plans side by side</h2>\n{plans}</section>\n{places}{sections}\
         <section><h2>Assumptions</h2>\n{assumptions}</section>\n\
         <section><h2>Volume check</h2>\n<p>All water is accounted for. The error is what is left at the end, less what should be.</p>\n{volumes}</section>\n\
         </body>\n</html>\n",
        version = env!("CARGO_PKG_VERSION"),
        plans = tables::plans(world, studied),
        places = places(world, studied),
        assumptions = assumptions::list(world, backend),
        volumes = tables::volumes(studied),
    ))
}

fn places(world: &World, studied: &[Studied]) -> String {
    let flooded = chart::flooded_area(world, studied);
    let charts: String = (0..world.gauges.len().min(MOST_CHARTS))
        .map(|gauge| chart::depths(world, studied, gauge))
        .collect();
    let table =
        if world.gauges.is_empty() { String::new() } else { tables::places(world, studied) };
    format!(
        "<section><h2>When the water comes</h2>\n{table}{}<div class=\"charts\">{flooded}{charts}</div></section>\n",
        chart::key(studied)
    )
}

fn section(world: &Arc<World>, studied: &Studied, without: Option<&Studied>) -> Result<String> {
    let without = without.map(|without| &*without.outcome);
    let item = |tone: Tone, text: &str| format!("<li class=\"{tone:?}\">{}</li>", escaped(text));
    let findings = verdict(world, &studied.outcome, without)
        .into_iter()
        .map(|line| item(line.tone, &line.text));
    let effort =
        effort_lines(&studied.outcome.cost).into_iter().map(|line| item(Tone::Plain, &line));
    let mut maps = map::greatest_depth(world, studied, without)?;
    if let Some(without) = without {
        maps += &map::difference(world, studied, without)?;
    }
    Ok(format!(
        "<section><h2>{}</h2>\n<ul class=\"findings\">{}</ul>\n<div class=\"maps\">{maps}</div></section>\n",
        escaped(&studied.plan.name),
        findings.chain(effort).collect::<String>(),
    ))
}
