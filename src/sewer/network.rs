//! A sewer as its file describes it, in SI units, with times in seconds from its start.

use super::inlets::Inlet;
use super::rules::Rule;
use super::runoff::Catchment;
use super::section::{Section, Tank};
use crate::base::series::Series;
use crate::formats::dates::DAY;
use chrono::{DateTime, Datelike, NaiveDateTime, Timelike};
use glam::DVec2;
use std::sync::Arc;

pub struct Network {
    pub settings: Settings,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub(super) rules: Vec<Rule>,
    pub(super) inlets: Vec<Inlet>,
    pub catchments: Vec<Catchment>,
    /// For each rain gauge, in m/s. Each value holds until the next.
    pub rain: Vec<Series>,
    /// Names whatever the file has and the flow leaves out.
    pub warning: Option<String>,
    /// Of the file and those beside it.
    pub fingerprint: [u8; 32],
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// Since 1970.
    pub start: f64,
    pub duration: f64,
    pub report_from: f64,
    pub report_step: f64,
    pub routing_step: f64,
    pub rule_step: f64,
    pub allows_ponding: bool,
    /// Of a manhole's shaft.
    pub shaft_area: f64,
    /// The share of the inertial terms that is kept, or None for less as the flow nears critical.
    pub inertia: Option<f64>,
    /// Whether a backwater, and whether supercritical flow, keeps a pipe to its normal flow.
    pub limits_flow_by: [bool; 2],
    /// For each month, in m/s.
    pub evaporation: [f64; 12],
}

pub struct Node {
    pub id: String,
    pub kind: NodeKind,
    pub at: Option<DVec2>,
    pub invert: f64,
    /// From the invert to the rim.
    pub depth: f64,
    /// How far the head may stand above the rim before it spills.
    pub surcharge: f64,
    pub ponded_area: f64,
    pub initial_depth: f64,
    pub inflows: Vec<Inflow>,
}

pub enum NodeKind {
    Junction,
    Storage(Tank),
    Outfall(Stage),
}

pub enum Stage {
    Free,
    Normal,
    Level(Series),
    /// By the time of day.
    Tide(Series),
}

pub struct Inflow {
    /// Nothing flows before its first row, or after its last.
    pub series: Option<Series>,
    pub baseline: f64,
    pub patterns: Vec<Arc<Pattern>>,
}

pub struct Pattern {
    pub period: Period,
    pub factors: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Period {
    Month,
    Weekday,
    Hour,
    WeekendHour,
}

pub struct Link {
    pub id: String,
    pub kind: LinkKind,
    pub ends: [usize; 2],
    /// The levels of its floor, or of its crest.
    pub inverts: [f64; 2],
    /// Whether flap gates stop flow forwards, and backwards.
    pub gates: [bool; 2],
    pub section: Arc<Section>,
    pub bends: Vec<DVec2>,
}

pub enum LinkKind {
    Conduit(Conduit),
    Pump(Pump),
    Orifice {
        is_in_floor: bool,
        coefficient: f64,
        seconds_to_close: f64,
    },
    Weir(Weir),
    /// Flow by the head across it, or else by the depth above it.
    Outlet {
        rating: Series,
        is_by_head: bool,
    },
}

pub struct Conduit {
    pub length: f64,
    pub manning: f64,
    /// Negative where it runs uphill.
    pub slope: f64,
    pub barrels: f64,
    /// At its start, at its end, and along it.
    pub losses: [f64; 3],
    pub initial_flow: f64,
    pub greatest_flow: f64,
    /// A culvert's greatest flow, by the depth before it.
    pub mouth: Option<Series>,
    /// Whether the flow may stand under pressure in it without ever reaching a manhole's lid.
    pub is_force_main: bool,
}

pub struct Pump {
    /// None passes on whatever arrives.
    pub curve: Option<(PumpCurve, Series)>,
    pub starts_on: bool,
    /// The depths at which it starts and stops, or 0.
    pub switches: [f64; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub enum PumpCurve {
    VolumeSteps,
    DepthSteps,
    Head,
    Depth,
    HeadAndSpeed,
}

pub struct Weir {
    /// Of the level part of the crest.
    pub length: f64,
    /// Run over rise of its sides.
    pub side_slope: f64,
    /// Of the level part, and of the sides.
    pub coefficients: [f64; 2],
    pub contractions: f64,
    pub is_sideways: bool,
    pub can_surcharge: bool,
    /// A road, over which the water may stand at any height.
    pub is_open_topped: bool,
}

impl Settings {
    pub fn calendar(&self, time: f64) -> NaiveDateTime {
        DateTime::from_timestamp((self.start + time) as i64, 0).unwrap_or_default().naive_utc()
    }

    pub fn report_times(&self) -> impl Iterator<Item = f64> + use<> {
        let Self { report_from, report_step, duration, .. } = *self;
        let first = if report_from > 0.0 { 0 } else { 1 };
        (first..)
            .map(move |index| report_from + f64::from(index) * report_step)
            .take_while(move |&time| time <= duration + 1e-6)
    }
}

impl Node {
    /// The level that the file holds an outfall at.
    pub fn stage_at(&self, time: f64, settings: &Settings) -> Option<f64> {
        match &self.kind {
            NodeKind::Outfall(Stage::Level(levels)) => Some(levels.at(time)),
            NodeKind::Outfall(Stage::Tide(levels)) => {
                Some(levels.at((settings.start + time) % DAY))
            }
            _ => None,
        }
    }

    pub fn is_outfall(&self) -> bool {
        matches!(self.kind, NodeKind::Outfall(_))
    }
}

impl Inflow {
    pub fn at(&self, time: f64, date: NaiveDateTime) -> f64 {
        let weekday = date.weekday().num_days_from_sunday() as usize;
        let keeps_weekend = weekday.is_multiple_of(6)
            && self.patterns.iter().any(|pattern| pattern.period == Period::WeekendHour);
        let factor = |pattern: &Arc<Pattern>| {
            let index = match pattern.period {
                Period::Month => date.month0() as usize,
                Period::Weekday => weekday,
                period if (period == Period::WeekendHour) == keeps_weekend => date.hour() as usize,
                _ => usize::MAX,
            };
            pattern.factors.get(index).copied().unwrap_or(1.0)
        };
        let is_running =
            |series: &&Series| (series.0[0].0..=series.0[series.0.len() - 1].0).contains(&time);
        self.series.as_ref().filter(is_running).map_or(0.0, |series| series.at(time))
            + self.baseline * self.patterns.iter().map(factor).product::<f64>()
    }
}

impl Link {
    pub fn conduit(&self) -> Option<&Conduit> {
        if let LinkKind::Conduit(conduit) = &self.kind { Some(conduit) } else { None }
    }
}

impl Network {
    /// A link's way over the map, if both its ends are on it.
    pub fn line_of(&self, link: &Link) -> Option<Vec<DVec2>> {
        let [from, to] = link.ends.map(|node| self.nodes[node].at);
        Some([&[from?], &link.bends[..], &[to?]].concat())
    }

    pub fn node_named(&self, id: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.id.eq_ignore_ascii_case(id))
    }

    pub fn link_named(&self, id: &str) -> Option<usize> {
        self.links.iter().position(|link| link.id.eq_ignore_ascii_case(id))
    }
}
