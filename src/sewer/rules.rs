//! Control rules, which switch pumps and move gates.

use super::flow::{LinkState, State};
use super::network::{LinkKind, Network};
use crate::base::series::Series;
use crate::formats::dates::DAY;
use chrono::Datelike;
use std::cmp::Ordering;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Rule {
    /// Each list must have a condition that holds, since OR binds more tightly than AND.
    pub conditions: Vec<Vec<Condition>>,
    /// If they hold, and if not.
    pub actions: [Vec<(usize, Setting)>; 2],
    pub priority: f64,
}

pub struct Condition {
    pub sides: [Quantity; 2],
    pub accepts: fn(Ordering) -> bool,
    /// SI units in one of the file's.
    pub unit: f64,
}

#[derive(Clone, Copy)]
pub enum Quantity {
    Constant(f64),
    Depth(usize),
    Head(usize),
    Volume(usize),
    Inflow(usize),
    Flow(usize),
    FlowDepth(usize),
    Speed(usize),
    Status(usize),
    Setting(usize),
    /// How long a link has been open, or how long shut.
    TimeSwitched(usize, bool),
    Rain(usize),
    Time,
    Date,
    ClockTime,
    Weekday,
    Month,
    DayOfYear,
}

pub enum Setting {
    Fixed(f64),
    /// By the last condition's quantity, in the file's units.
    Curve(Series),
    Timed(Series),
    /// Steers the last condition's quantity to its value: a gain, and the integral and the
    /// derivative time in seconds.
    Pid([f64; 3]),
}

impl Quantity {
    fn value(self, network: &Network, state: &State) -> Option<f64> {
        let (date, now) =
            (|| network.settings.calendar(state.time), network.settings.start + state.time);
        Some(match self {
            Self::Constant(value) => value,
            Self::Depth(node) => state.nodes[node].head - network.nodes[node].invert,
            Self::Head(node) => state.nodes[node].head,
            Self::Volume(node) => state.nodes[node].volume,
            Self::Inflow(node) => state.nodes[node].inflow,
            Self::Flow(link) => state.links[link].flow,
            Self::FlowDepth(link) => state.links[link].depth,
            Self::Speed(link) => state.links[link].flow / state.links[link].area.max(1e-3),
            Self::Status(link) => f64::from(state.links[link].setting > 0.0),
            Self::Setting(link) => state.links[link].setting,
            Self::TimeSwitched(link, is_open) => ((state.links[link].setting > 0.0) == is_open)
                .then_some(state.time - state.links[link].switched)?,
            Self::Rain(gauge) => network.rain[gauge].held_at(state.time),
            Self::Time => state.time,
            Self::Date => now - now % DAY,
            Self::ClockTime => now % DAY,
            Self::Weekday => date().weekday().number_from_sunday().into(),
            Self::Month => date().month().into(),
            Self::DayOfYear => date().ordinal().into(),
        })
    }
}

impl Condition {
    fn values(&self, network: &Network, state: &State) -> [f64; 2] {
        self.sides.map(|side| side.value(network, state).unwrap_or(0.0))
    }

    fn holds(&self, network: &Network, state: &State) -> bool {
        let [Some(left), Some(right)] = self.sides.map(|side| side.value(network, state)) else {
            return false;
        };
        // A moment is met in the step that is nearest to it.
        let is_time = matches!(
            self.sides[0],
            Quantity::Time | Quantity::ClockTime | Quantity::TimeSwitched(..)
        );
        let is_now = is_time && (left - right).abs() <= network.settings.rule_step.max(1.0) / 2.0;
        (self.accepts)(if is_now { Ordering::Equal } else { left.total_cmp(&right) })
    }
}

/// `seconds` is the time since they were last applied.
pub fn apply(network: &Network, state: &mut State, seconds: f64) {
    let mut orders = BTreeMap::new();
    for rule in &network.rules {
        let holds =
            rule.conditions.iter().all(|any| any.iter().any(|one| one.holds(network, state)));
        let last = rule.conditions.iter().flatten().last();
        for (link, setting) in &rule.actions[usize::from(!holds)] {
            let value = match setting {
                Setting::Fixed(value) => *value,
                Setting::Timed(series) => series.at(state.time),
                Setting::Curve(curve) => {
                    curve.at(last.map_or(0.0, |last| last.values(network, state)[0] / last.unit))
                }
                &Setting::Pid(tuning) => {
                    let values = last.map_or([0.0; 2], |last| last.values(network, state));
                    let is_pump = matches!(network.links[*link].kind, LinkKind::Pump(_));
                    let setting = steer(&mut state.links[*link], tuning, values, seconds);
                    if is_pump { setting } else { setting.min(1.0) }
                }
            };
            let order = orders.entry(*link).or_insert((rule.priority, value));
            if rule.priority > order.0 {
                *order = (rule.priority, value);
            }
        }
    }
    orders.into_iter().for_each(|(link, (_, value))| state.links[link].target = value.max(0.0));
}

/// The next setting, by the velocity form of PID control, with errors as shares of the goal.
fn steer(link: &mut LinkState, tuning: [f64; 3], [value, goal]: [f64; 2], seconds: f64) -> f64 {
    let ([gain, integral, derivative], [last, earlier]) = (tuning, link.errors);
    let scale = if goal == 0.0 { value } else { goal };
    let error = if value == goal { 0.0 } else { (goal - value) / scale };
    link.errors = [error, last];
    let summed = if integral > 0.0 { error * seconds / integral } else { 0.0 };
    link.target
        + gain * (error - last + summed + derivative * (error - 2.0 * last + earlier) / seconds)
}
