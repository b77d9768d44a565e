//! One implicit step: Newton's method on the heads of all nodes at once.

use super::conduit::{Passage, Trial};
use super::flow::Flow;
use super::network::{LinkKind, NodeKind, Stage};
use super::{FILM, structures};

const MOST_ROUNDS: usize = 10;
/// In metres of head.
const TOLERANCE: f64 = 5e-4;
/// A step whose heads still move this far in its last round is taken again in halves.
const UNSETTLED: f64 = 0.1;
const SHORTEST_STEP: f64 = 0.2;
/// A head 1 cm above a rim spills 10 m³/s, so it stays at the rim.
const SPILL_RATE: f64 = 1000.0;

/// A node's water at some head.
#[derive(Clone, Copy, Default)]
struct Account {
    /// What it holds, and what it has spilt in this step.
    total: f64,
    slope: f64,
    overflow: f64,
}

impl Flow {
    /// A node's volume and surface area.
    pub(super) fn held(&self, index: usize, head: f64) -> (f64, f64) {
        let (node, shaft) = (&self.network.nodes[index], self.network.settings.shaft_area);
        let depth = (head - node.invert).max(0.0);
        let (mut volume, mut area) = match &node.kind {
            NodeKind::Storage(tank) => {
                let (volume, area) = tank.at(depth);
                (volume + 0.05 * shaft * depth, area + 0.05 * shaft)
            }
            _ => (shaft * depth, shaft),
        };
        for &(link, floor, length) in self.shares[index].iter().filter(|share| head > share.1) {
            let section = &self.network.links[link].section;
            let wetted = section.at(head - floor);
            volume += length * wetted.area;
            // An open channel goes on with upright walls.
            let over = (head - floor - section.height).max(0.0);
            if over == 0.0 || !section.is_closed {
                (volume, area) =
                    (volume + length * wetted.width * over, area + length * wetted.width);
            }
        }
        if self.ponds(index) && depth > node.depth {
            (volume, area) =
                (volume + node.ponded_area * (depth - node.depth), area + node.ponded_area);
        }
        (volume, area)
    }

    fn ponds(&self, index: usize) -> bool {
        self.network.settings.allows_ponding
            && self.network.nodes[index].ponded_area > 0.0
            && self.openings[index].is_none()
    }

    fn account(&self, index: usize, head: f64, seconds: f64) -> Account {
        let node = &self.network.nodes[index];
        let over = head - (node.invert + node.depth + node.surcharge);
        let (overflow, slope) = match self.openings[index] {
            Some(opening) => opening.outflow(head, self.state.nodes[index].overflow),
            None if over > 0.0 && !self.ponds(index) => (SPILL_RATE * over, SPILL_RATE),
            None => (0.0, 0.0),
        };
        let (volume, area) = self.held(index, head);
        Account { total: volume + seconds * overflow, slope: area + seconds * slope, overflow }
    }

    /// The head at which a node's account, with `stiffness` towards `guess`, comes to `total`.
    /// Crowns and rims are sharp bends, which a tangent would overshoot.
    fn settle(
        &self,
        index: usize,
        guess: f64,
        total: f64,
        stiffness: f64,
        seconds: f64,
    ) -> (f64, Account) {
        let floor = self.network.nodes[index].invert;
        let (mut head, mut bracket) = (guess.max(floor), [f64::NEG_INFINITY, f64::INFINITY]);
        let mut account = self.account(index, head, seconds);
        for _ in 0..40 {
            let excess = account.total + stiffness * (head - guess) - total;
            let step = excess / (account.slope + stiffness);
            let is_met = step.abs() * (1.0 + 0.01 * account.slope.min(1e4)) < 0.2 * TOLERANCE;
            if is_met || (head == floor && excess > 0.0) || bracket[1] - bracket[0] < 1e-7 {
                break;
            }
            bracket[usize::from(excess > 0.0)] = head;
            let next = (head - step).max(floor);
            head = if next > bracket[0] && next < bracket[1] {
                next
            } else {
                bracket[0].midpoint(bracket[1])
            };
            account = self.account(index, head, seconds);
        }
        (head, account)
    }

    /// An outfall's head, and whether it is the surface's water that stands at it.
    fn outfall_head(&self, index: usize, stage: &Stage, flows: &[f64], time: f64) -> (f64, bool) {
        let node = &self.network.nodes[index];
        let given = node.stage_at(time, &self.network.settings);
        let river = self.openings[index].map(|opening| opening.stage(node.invert));
        let mut head = given.into_iter().chain(river).fold(node.invert, f64::max);
        for &(number, floor, _) in
            self.shares[index].iter().filter(|share| share.1 <= node.invert + 1e-6)
        {
            let link = &self.network.links[number];
            let Some(conduit) = link.conduit() else { continue };
            let flow = flows[number].abs() / conduit.barrels;
            head = head.max(
                floor
                    + match stage {
                        Stage::Normal => link.section.normal_depth(flow / conduit.conductance()),
                        _ => link.section.brink_depth(flow, flow / conduit.conductance()),
                    },
            );
        }
        (head, river > given)
    }

    fn passage(
        &self,
        index: usize,
        heads: &[f64],
        flow: f64,
        supplies: &[f64],
        seconds: f64,
    ) -> Passage {
        let (nodes, link, before) =
            (&self.network.nodes, &self.network.links[index], self.state.links[index]);
        let (heads, floors) =
            (link.ends.map(|node| heads[node]), link.ends.map(|node| nodes[node].invert));
        let passage = match (&link.kind, self.fixed[index]) {
            (LinkKind::Conduit(conduit), _) => {
                let has_outfall = link.ends.iter().any(|&node| nodes[node].is_outfall());
                let trial =
                    Trial { heads, flow, before: (before.flow, before.area), has_outfall, seconds };
                conduit.pass(link, floors, &trial, &self.network.settings)
            }
            _ if before.setting <= 0.0 => Passage::default(),
            (_, Some(flow)) => Passage { flow: flow * before.setting, ..Passage::default() },
            _ => structures::pass(link, heads, before.setting),
        };
        let source = usize::from(passage.flow < 0.0);
        let is_shut = link.gates[source] || before.setting <= 0.0 || self.is_blocked[index];
        let is_dry =
            heads[source] - floors[source] <= FILM && !matches!(link.kind, LinkKind::Pump(_));
        let most = if is_shut || is_dry { 0.0 } else { supplies[link.ends[source]] };
        if passage.flow.abs() > most {
            return Passage { flow: most.copysign(passage.flow), gains: [0.0; 2], ..passage };
        }
        passage
    }

    pub(super) fn solve_step(&mut self, start: f64, seconds: f64) {
        let network = self.network.clone();
        let (nodes, links, time) = (&network.nodes, &network.links, start + seconds);
        let mut heads: Vec<_> = self.state.nodes.iter().map(|node| node.head).collect();
        let mut flows: Vec<_> = self.state.links.iter().map(|link| link.flow).collect();
        let mut accounts: Vec<_> =
            (0..nodes.len()).map(|node| self.account(node, heads[node], seconds)).collect();
        let [mut supplies, mut changes, mut stiffness] = [(); 3].map(|()| vec![0.0; nodes.len()]);
        let mut meets_river = vec![false; nodes.len()];

        for round in 0..MOST_ROUNDS {
            for (index, node) in nodes.iter().enumerate() {
                let volume = self.state.nodes[index].volume;
                supplies[index] = (volume / seconds + self.laterals[index]
                    - accounts[index].overflow.min(0.0))
                .max(0.0);
                changes[index] = volume + seconds * self.laterals[index] - accounts[index].total;
                if let NodeKind::Outfall(stage) = &node.kind {
                    (heads[index], meets_river[index]) =
                        self.outfall_head(index, stage, &flows, time);
                    let river = self.openings[index].filter(|_| meets_river[index]);
                    supplies[index] = river.map_or(f64::INFINITY, |opening| opening.supply);
                }
            }
            for (link, flow) in links.iter().zip(&flows) {
                supplies[link.ends[usize::from(*flow > 0.0)]] += flow.abs();
            }
            self.matrix.values.fill(0.0);
            for (index, link) in links.iter().enumerate() {
                let passage = self.passage(index, &heads, flows[index], &supplies, seconds);
                for (end, sign) in [(0, -1.0), (1, 1.0)] {
                    let (node, values) = (link.ends[end], &mut self.matrix.values);
                    if !nodes[node].is_outfall() {
                        changes[node] += sign * seconds * passage.flow;
                        values[node] += seconds * passage.gains[end];
                        values[self.matrix.slots[index][end]] -= seconds * passage.gains[1 - end];
                    }
                }
                self.passages[index] = passage;
            }
            for (index, node) in nodes.iter().enumerate() {
                stiffness[index] = self.matrix.values[index];
                self.matrix.values[index] += accounts[index].slope;
                // Neither an outfall nor a node that has run dry can give way.
                if node.is_outfall() || (heads[index] <= node.invert && changes[index] < 0.0) {
                    changes[index] = 0.0;
                }
            }
            self.matrix.solve(&mut changes);

            let mut worst: f64 = 0.0;
            // Where the flow flips between two regimes, shorter strides find the middle.
            let stride = if round < 3 { 1.0 } else { 0.5 };
            for index in 0..nodes.len() {
                if changes[index] == 0.0 {
                    continue;
                }
                let change = stride * changes[index];
                let total = accounts[index].total + accounts[index].slope * change;
                let (head, account) =
                    self.settle(index, heads[index] + change, total, stiffness[index], seconds);
                changes[index] = head - heads[index];
                worst = worst.max(changes[index].abs());
                (heads[index], accounts[index]) = (head, account);
            }
            for ((link, passage), flow) in links.iter().zip(&self.passages).zip(&mut flows) {
                let next = passage.flow + passage.gains[0] * changes[link.ends[0]]
                    - passage.gains[1] * changes[link.ends[1]];
                let is_barred = link.gates[usize::from(next < 0.0)];
                *flow = if is_barred { 0.0 } else { next };
            }
            if worst < TOLERANCE {
                break;
            }
            if round == MOST_ROUNDS - 1 && worst > UNSETTLED && seconds > 2.0 * SHORTEST_STEP {
                self.solve_step(start, seconds / 2.0);
                return self.solve_step(start + seconds / 2.0, seconds / 2.0);
            }
        }
        self.keep(&heads, &flows, &accounts, &meets_river, seconds);
    }

    fn keep(
        &mut self,
        heads: &[f64],
        flows: &[f64],
        accounts: &[Account],
        meets_river: &[bool],
        seconds: f64,
    ) {
        let ponds: Vec<_> = (0..heads.len()).map(|node| self.ponds(node)).collect();
        let (network, state) = (&*self.network, &mut self.state);
        let mut gains = self.laterals.clone();
        state
            .nodes
            .iter_mut()
            .zip(&gains)
            .for_each(|(node, lateral)| node.inflow = lateral.max(0.0));
        for (index, link) in network.links.iter().enumerate() {
            let (now, flow) = (&mut state.links[index], flows[index]);
            (now.flow, now.depth, now.area) =
                (flow, self.passages[index].depth, self.passages[index].area);
            gains[link.ends[0]] -= flow;
            gains[link.ends[1]] += flow;
            state.nodes[link.ends[usize::from(flow > 0.0)]].inflow += flow.abs();
        }
        for (index, (node, now)) in network.nodes.iter().zip(&mut state.nodes).enumerate() {
            let leaving = if node.is_outfall() { gains[index] } else { accounts[index].overflow };
            let to_surface =
                if node.is_outfall() { meets_river[index] } else { self.openings[index].is_some() };
            now.head = heads[index];
            now.volume += seconds * (gains[index] - leaving);
            let is_ponding = ponds[index] && now.head > node.invert + node.depth;
            now.overflow = if is_ponding {
                gains[index].max(0.0)
            } else {
                leaving * f64::from(!node.is_outfall())
            };
            match (to_surface, leaving > 0.0) {
                (true, _) => self.given[index] += seconds * leaving,
                (false, true) => state.outflow += seconds * leaving,
                (false, false) => state.inflow -= seconds * leaving,
            }
        }
    }
}
