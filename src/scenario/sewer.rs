//! A sewer laid under a terrain: which nodes meet which cells.

use super::site::Site;
use super::{World, file};
use crate::base::error::Result;
use crate::base::geometry::{Bounds, distance_to, segments};
use crate::base::words::count;
use crate::formats::folder::Folder;
use crate::formats::ron_file::Place;
use crate::sewer::{LinkKind, Network, NodeKind, Recording};
use glam::DVec2;
use std::sync::Arc;

/// A manhole under a building opens on to ground that is at most this far away, in metres.
const REACH: f64 = 10.0;
/// Rims that are nearer than this to the terrain agree with it.
const AGREES: f64 = 0.1;

pub struct Sewer {
    pub network: Arc<Network>,
    /// SWMM's results, which are shown as they are, and do not touch the surface.
    pub recording: Option<Recording>,
    /// For each node that meets the surface: its cell, and the lowest level that its rim can have.
    pub meetings: Vec<Option<(usize, f64)>>,
    /// Of each manhole's opening, in m².
    pub opening: f64,
}

pub fn read(
    spec: &file::Sewer,
    folder: &Folder,
    place: Place,
) -> Result<(Network, Option<Recording>)> {
    let open = |name: &str| folder.read(name).map_err(|error| place.error(error));
    let input = open(&spec.file)?;
    let network = Network::read(&input, &folder.beside(&spec.file))?;
    let recording = spec.results.as_ref().map(|name| Recording::read(&open(name)?, &network));
    Ok((network, recording.transpose()?))
}

impl Sewer {
    pub(super) fn lay(
        (mut network, recording): (Network, Option<Recording>),
        spec: &file::Sewer,
        world: &mut World,
        folder: &Folder,
        place: Place,
    ) -> Result<Self> {
        let opening = spec.opening_m2.unwrap_or(network.settings.shaft_area.min(2.0));
        place
            .require((1e-3..=100.0).contains(&opening), "make opening_m2 between 0.001 and 100")?;
        let (grid, site) = (world.grid, Site { extent: world.extent(), ..world.site(folder) });
        let own = Bounds::around(network.nodes.iter().filter_map(|node| node.at));
        let way = site.way(&folder.crs_beside(&spec.file), own);
        let bends = network.links.iter_mut().flat_map(|link| &mut link.bends);
        network
            .nodes
            .iter_mut()
            .filter_map(|node| node.at.as_mut())
            .chain(bends)
            .for_each(|at| *at = way(*at));
        let places = || network.nodes.iter().filter_map(|node| node.at);
        let cure = "has no [COORDINATES], so it cannot be placed. Export it with its map";
        place.require(places().count() > 0, format!("{} {cure}", spec.file))?;
        site.require_overlap("the sewer", [own, Bounds::around(places())], place)?;

        let mut lowest_rims: Vec<_> = network.nodes.iter().map(|node| node.invert).collect();
        let mut is_bolted = vec![recording.is_some(); network.nodes.len()];
        for (link, end) in network.links.iter().flat_map(|link| [(link, 0), (link, 1)]) {
            let node = link.ends[end];
            if link.conduit().is_some() && link.section.is_closed {
                lowest_rims[node] = lowest_rims[node].max(link.inverts[end] + link.section.height);
            }
            let is_pumped = link
                .conduit()
                .map_or(end == 1 && matches!(link.kind, LinkKind::Pump(_)), |conduit| {
                    conduit.is_force_main
                });
            is_bolted[node] |= is_pumped && network.nodes[node].surcharge > 0.0;
        }
        let meeting = |index: usize| {
            let at = network.nodes[index].at.filter(|_| !is_bolted[index])?;
            let near = grid.around(grid.cell_at(at)?, (REACH / grid.cell).min(40.0) as isize);
            let distance = |cell: &usize| grid.centre(*cell).distance(at);
            let open = near.filter(|&cell| !world.solid[cell]);
            Some((open.min_by(|a, b| distance(a).total_cmp(&distance(b)))?, lowest_rims[index]))
        };
        let meetings: Vec<_> = (0..network.nodes.len()).map(meeting).collect();

        let mut notes = Vec::new();
        if recording.is_none() {
            world.warnings.extend(network.warning.clone());
            notes = findings(&network, &meetings, world);
            if !world.rain.is_empty() && !std::mem::take(&mut network.catchments).is_empty() {
                notes.push("the scenario's rain reaches the sewer over the ground, so the network's own subcatchments stay dry".into());
            }
        }
        world.warnings.extend(notes.into_iter().map(|note| place.error(note).to_string()));
        Ok(Self { network: Arc::new(network), recording, meetings, opening })
    }

    /// The nearest link, with its distance.
    pub fn link_near(&self, point: DVec2) -> Option<(usize, f64)> {
        let distance = |(index, link)| {
            Some((index, distance_to(segments(&self.network.line_of(link)?), point)))
        };
        self.network
            .links
            .iter()
            .enumerate()
            .filter_map(distance)
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The nearest node that has a lid, with its distance.
    pub fn manhole_near(&self, point: DVec2) -> Option<(usize, f64)> {
        let lidded = self.network.nodes.iter().enumerate().filter(|(_, node)| !node.is_outfall());
        lidded
            .filter_map(|(index, node)| Some((index, node.at?.distance(point))))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

fn findings(network: &Network, meetings: &[Option<(usize, f64)>], world: &World) -> Vec<String> {
    let manholes = || {
        network
            .nodes
            .iter()
            .zip(meetings)
            .filter(|(node, _)| !matches!(node.kind, NodeKind::Outfall(_)))
    };
    let mut gaps: Vec<_> = manholes()
        .filter_map(|(node, meeting)| {
            Some((
                world.datum + f64::from(world.terrain[meeting.as_ref()?.0])
                    - node.invert
                    - node.depth,
                &node.id,
            ))
        })
        .filter(|(gap, _)| gap.abs() > AGREES)
        .collect();
    gaps.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let rims = gaps.last().map(|(gap, id)| {
        let (rims, side) = (count(gaps.len(), "manhole's rim", "manholes' rims"), if *gap > 0.0 { "below" } else { "above" });
        format!(
            "{rims} differed from the terrain by over {AGREES} m, and now follow it. The furthest, `{id}`, was {:.2} m {side} the ground",
            gap.abs()
        )
    });
    let apart = manholes().filter(|(_, meeting)| meeting.is_none()).count();
    let apart = (apart > 0).then(|| {
        format!(
            "{} no open ground above, so what spills there leaves the model",
            count(apart, "manhole has", "manholes have")
        )
    });
    rims.into_iter().chain(apart).collect()
}
