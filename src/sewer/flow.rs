//! Takes a network through time.

use super::conduit::Passage;
use super::exchange::Opening;
use super::matrix::Matrix;
use super::network::{LinkKind, Network, Node, NodeKind, PumpCurve};
use super::rules;
use super::runoff::Runoff;
use super::structures::step_above;
use crate::base::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The scheme is implicit, so the file's routing step is only a hint. In seconds.
const STEPS: std::ops::RangeInclusive<f64> = 1.0..=10.0;

/// All that a run needs to go on, bit for bit.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct State {
    pub time: f64,
    pub(super) nodes: Vec<NodeState>,
    pub(super) links: Vec<LinkState>,
    pub(super) runoff: Runoff,
    pub(super) next_rules: f64,
    /// In m³, from and to anywhere but the surface.
    pub inflow: f64,
    pub outflow: f64,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct NodeState {
    pub head: f64,
    /// With its share of the pipes. It changes only by what flows, so no water is made or lost.
    pub volume: f64,
    pub inflow: f64,
    /// Over the rim, which is negative where the street drains into it.
    pub overflow: f64,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct LinkState {
    pub flow: f64,
    pub depth: f64,
    pub area: f64,
    pub setting: f64,
    pub target: f64,
    /// When it last opened or closed.
    pub switched: f64,
    /// A PID rule's last error, and the one before.
    #[serde(default)]
    pub errors: [f64; 2],
}

pub struct Flow {
    pub network: Arc<Network>,
    pub state: State,
    /// For each node that meets the surface.
    pub openings: Vec<Option<Opening>>,
    /// What each node has given to the surface, in m³. Whoever reads it clears it.
    pub given: Vec<f64>,
    pub is_blocked: Vec<bool>,
    pub steps: u64,
    /// For each node: a conduit, the level of its floor there, and the length that the node stores.
    pub(super) shares: Vec<Vec<(usize, f64, f64)>>,
    pub(super) matrix: Matrix,
    pub(super) laterals: Vec<f64>,
    /// For pumps that keep one flow for a whole step.
    pub(super) fixed: Vec<Option<f64>>,
    pub(super) passages: Vec<Passage>,
}

impl Flow {
    pub fn new(network: &Arc<Network>) -> Self {
        let Network { nodes, links, .. } = &**network;
        let mut shares = vec![Vec::new(); nodes.len()];
        for (index, link) in links.iter().enumerate() {
            let Some(conduit) = link.conduit() else { continue };
            // Water that falls from a pipe's lower end is all held back by the upper node.
            let lower = usize::from(conduit.slope >= 0.0);
            let drop = link.inverts[lower] - nodes[link.ends[lower]].invert;
            let free = (drop / (0.5 * link.section.height)).clamp(0.0, 1.0);
            for (end, share) in [(lower, 1.0 - free), (1 - lower, 1.0 + free)] {
                let length = share * conduit.length * conduit.barrels / 2.0;
                shares[link.ends[end]].push((index, link.inverts[end], length));
            }
        }
        let mut flow = Self {
            network: network.clone(),
            state: State { runoff: Runoff::new(network), ..State::default() },
            openings: vec![None; nodes.len()],
            given: vec![0.0; nodes.len()],
            is_blocked: vec![false; links.len()],
            steps: 0,
            shares,
            matrix: Matrix::new(
                nodes.len(),
                &links.iter().map(|link| link.ends).collect::<Vec<_>>(),
            ),
            laterals: vec![0.0; nodes.len()],
            fixed: vec![None; links.len()],
            passages: vec![Passage::default(); links.len()],
        };
        flow.fill();
        flow
    }

    fn fill(&mut self) {
        let network = self.network.clone();
        let head = |node: &Node| {
            let own = node.invert + node.initial_depth;
            node.stage_at(0.0, &network.settings).map_or(own, |stage| stage.max(own))
        };
        let mut heads: Vec<_> = network.nodes.iter().map(head).collect();
        for link in &network.links {
            let setting = f64::from(!matches!(&link.kind, LinkKind::Pump(pump) if !pump.starts_on));
            let mut state = LinkState { setting, target: setting, ..LinkState::default() };
            if let Some(conduit) = link.conduit() {
                state.flow = conduit.initial_flow;
                let depth = link
                    .section
                    .normal_depth(state.flow.abs() / conduit.barrels / conduit.conductance());
                for end in (0..2).filter(|&end| {
                    depth > 0.0 && network.nodes[link.ends[end]].initial_depth == 0.0
                }) {
                    heads[link.ends[end]] = link.inverts[end] + depth;
                }
                let depth_at = |end: usize| {
                    (heads[link.ends[end]] - link.inverts[end]).clamp(0.0, link.section.height)
                };
                state.depth = depth_at(0).midpoint(depth_at(1));
                state.area = link.section.at(state.depth).area;
            }
            self.state.links.push(state);
        }
        let node = |(index, head): (usize, f64)| {
            let volume =
                if network.nodes[index].is_outfall() { 0.0 } else { self.held(index, head).0 };
            NodeState { head, volume, ..NodeState::default() }
        };
        self.state.nodes = heads.into_iter().enumerate().map(node).collect();
    }

    pub fn volume(&self) -> f64 {
        self.state.nodes.iter().map(|node| node.volume).sum()
    }

    pub fn advance_to(&mut self, end: f64) -> Result<()> {
        let hint = self.network.settings.routing_step;
        let longest = (hint / (hint / STEPS.end()).ceil()).max(*STEPS.start());
        while self.state.time < end {
            let count = ((end - self.state.time) / longest - 1e-6).ceil().max(1.0);
            let seconds = (end - self.state.time) / count;
            self.operate(seconds);
            self.gather_inflows(seconds);
            self.solve_step(self.state.time, seconds);
            self.state.time = if count == 1.0 { end } else { self.state.time + seconds };
            self.steps += 1;
        }
        match self.state.nodes.iter().position(|node| !(node.head + node.volume).is_finite()) {
            None => Ok(()),
            Some(node) => Err(Error::new(format!(
                "the sewer's flow blew up by {end} s, near the node `{}`. Look there for a mistyped size or inflow",
                self.network.nodes[node].id
            ))),
        }
    }

    /// Switches pumps and moves gates.
    fn operate(&mut self, seconds: f64) {
        let (network, state) = (&*self.network, &mut self.state);
        let depth =
            |state: &State, node: usize| state.nodes[node].head - network.nodes[node].invert;
        if state.time + 1e-6 >= state.next_rules {
            for (index, link) in network.links.iter().enumerate() {
                let LinkKind::Pump(pump) = &link.kind else { continue };
                let ([on, off], depth) = (pump.switches, depth(state, link.ends[0]));
                let now = &mut state.links[index];
                if now.setting > 0.0 && depth < off {
                    now.target = 0.0;
                } else if now.setting == 0.0 && on > 0.0 && depth > on {
                    now.target = 1.0;
                }
            }
            rules::apply(network, state, network.settings.rule_step.max(seconds));
            state.next_rules = state.time + network.settings.rule_step;
        }
        for (index, link) in network.links.iter().enumerate() {
            let now = &mut state.links[index];
            let reach = match link.kind {
                LinkKind::Orifice { seconds_to_close, .. } => seconds / seconds_to_close,
                _ => f64::INFINITY,
            };
            let setting = now.target.clamp(now.setting - reach, now.setting + reach);
            if (setting > 0.0) != (now.setting > 0.0) {
                now.switched = state.time;
            }
            now.setting = setting;
            let LinkKind::Pump(pump) = &link.kind else { continue };
            let (well, depth) = (&network.nodes[link.ends[0]], depth(state, link.ends[0]));
            self.fixed[index] = match (&pump.curve, &well.kind) {
                (None, _) => Some(state.nodes[link.ends[0]].inflow.max(0.0)),
                (Some((PumpCurve::DepthSteps, curve)), _) => Some(step_above(curve, depth)),
                (Some((PumpCurve::VolumeSteps, curve)), NodeKind::Storage(tank)) => {
                    Some(step_above(curve, tank.at(depth).0))
                }
                // SWMM takes a manhole to hold the curve's greatest volume when it is full.
                (Some((PumpCurve::VolumeSteps, curve)), _) => {
                    Some(step_above(curve, curve.0[curve.0.len() - 1].0 * depth / well.depth))
                }
                _ => None,
            };
        }
    }

    fn gather_inflows(&mut self, seconds: f64) {
        let (network, state) = (&*self.network, &mut self.state);
        let middle = state.time + seconds / 2.0;
        let date = network.settings.calendar(middle);
        for ((lateral, node), now) in self.laterals.iter_mut().zip(&network.nodes).zip(&state.nodes)
        {
            let asked: f64 = node.inflows.iter().map(|inflow| inflow.at(middle, date)).sum();
            *lateral = asked.max(-now.volume.max(0.0) / seconds);
        }
        state.runoff.add_to(&mut self.laterals, network, middle);
        for lateral in &self.laterals {
            *if *lateral > 0.0 { &mut state.inflow } else { &mut state.outflow } +=
                lateral.abs() * seconds;
        }
        for inlet in &network.inlets {
            let street = &network.links[inlet.link];
            let Some(conduit) = street.conduit() else { continue };
            let gutter = street.ends[usize::from(conduit.slope >= 0.0)];
            let (above, below) = (state.nodes[gutter], state.nodes[inlet.drain]);
            let (flow, depth) =
                (state.links[inlet.link].flow.abs(), above.head - network.nodes[gutter].invert);
            // A drain that has filled up to the street takes no more.
            let drain = &network.nodes[inlet.drain];
            let room = if drain.is_outfall() {
                1.0
            } else {
                ((drain.invert + drain.depth - below.head) / 0.1).clamp(0.0, 1.0)
            };
            let taken =
                room * inlet.capture(flow, depth.max(0.0), conduit.slope.abs(), conduit.manning);
            let taken = taken.min(above.volume.max(0.0) / seconds + flow);
            self.laterals[gutter] -= taken;
            self.laterals[inlet.drain] += taken;
        }
    }

    /// For each node its depth, its overflow and 0, and then for each link its flow, depth and speed.
    pub fn readings(&self) -> impl Iterator<Item = [f32; 3]> {
        let nodes = self.network.nodes.iter().zip(&self.state.nodes);
        let nodes = nodes.map(|(node, now)| [now.head - node.invert, now.overflow, 0.0]);
        let links = self.network.links.iter().zip(&self.state.links).map(|(link, now)| {
            let speed =
                link.conduit().map(|conduit| now.flow / conduit.barrels / now.area.max(1e-3));
            [now.flow, now.depth, speed.unwrap_or(0.0)]
        });
        nodes.chain(links).map(|values| values.map(|value| value as f32))
    }
}
