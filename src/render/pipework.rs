//! The pipes and shafts near enough to be seen, as shaders/render/sewer.wgsl casts rays at them.

use super::Origin;
use crate::base::geometry::{Bounds, segments};
use crate::experience::{Band, Lens, PipeColours, Scene, View};
use crate::sewer::Network;
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec3, Vec4};

/// A pipe is widened until its radius is at least this many pixels.
const LEAST_RADIUS: f64 = 3.0;
/// Run over rise of the cut's walls.
pub const BATTER: f64 = 0.45;
/// A manhole that gives less than this does not count as spilling, in m³/s.
pub const SPILLING: f32 = 0.005;

/// A straight piece of pipe, or a shaft.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Piece {
    from: Vec3,
    radius: f32,
    to: Vec3,
    speed: f32,
    /// At each end: the way that its mitre faces, and the water's height above the axis.
    ends: [Vec4; 2],
    colour: Vec3,
    /// How far along its pipe it starts.
    along: f32,
    /// Half the width of the cut's floor, how far the floor is below the axis, how far the cut's
    /// top is from its floor's edge, and whether each end is capped (1 and 2).
    cut: Vec4,
}

#[derive(Default)]
pub struct Pipework {
    /// The pipes, and then the shafts.
    pub pieces: Vec<Piece>,
    pub pipes: u32,
    /// The square that holds the cut: least x and y, width, and a height nearby.
    pub square: Vec4,
}

struct Builder<'a> {
    scene: &'a Scene,
    view: &'a View,
    /// Between the eyes.
    eye: DVec3,
    reach: f64,
    origin: Origin,
    bands: Vec<Band>,
}

impl Pipework {
    /// `clearance` is the viewer's distance from the ground.
    pub fn new(scene: &Scene, views: &[View], clearance: f64) -> Self {
        let world = &scene.landscape.world;
        let Some((sewer, readings)) =
            world.sewer.as_ref().zip(scene.sewer.as_ref()).filter(|_| scene.style.cutaway)
        else {
            return Self::default();
        };
        let is_map = matches!(views[0].lens, Lens::Orthographic { .. });
        let builder = Builder {
            scene,
            view: &views[0],
            eye: views[0].eye.midpoint(views[views.len() - 1].eye),
            reach: if is_map {
                1e9
            } else {
                (45.0 + 2.6 * clearance) * 1.4f64.powi(scene.style.cut_reach as i32)
            },
            origin: Origin::of(world),
            bands: scene.style.pipes.bands(&scene.landscape.world),
        };
        let network = &*sewer.network;
        let mut shafts = vec![(0.0f64, f64::MAX); network.nodes.len()];
        let mut pieces = Vec::new();
        for link in &network.links {
            for end in 0..2 {
                let Some(at) = network.nodes[link.ends[end]].at else { continue };
                let (true_radius, shaft) = (link.section.height / 2.0, &mut shafts[link.ends[end]]);
                let axis = link.inverts[end] - world.datum + true_radius;
                let radius = builder.widened(true_radius, at.extend(axis));
                *shaft = (shaft.0.max(1.35 * radius + 0.25), shaft.1.min(axis - radius));
            }
        }
        for link in 0..network.links.len() {
            builder.pipe(network, link, readings, &shafts, &mut pieces);
        }
        let pipes = pieces.len() as u32;
        pieces.extend(
            (0..network.nodes.len())
                .filter_map(|node| builder.shaft(network, node, readings[node], shafts[node])),
        );

        let margin = |piece: &Piece| piece.cut.x + piece.cut.z;
        let corners = pieces.iter().flat_map(|piece| {
            [piece.from.min(piece.to) - margin(piece), piece.from.max(piece.to) + margin(piece)]
        });
        let bounds = Bounds::around(corners.map(|corner| corner.truncate().as_dvec2()));
        // In steps, so that the cut's edge does not crawl as the viewer moves.
        let width = ((bounds.size().max_element() * 1.04).max(8.0).log2() * 3.0).ceil() / 3.0;
        let step = width.exp2() / 64.0;
        let corner = ((bounds.min / step).floor() * step - step / 4.0).as_vec2();
        let height = pieces.first().map_or(0.0, |piece| (piece.from.z / 4.0).round() * 4.0);
        Self { pieces, pipes, square: corner.extend(width.exp2() as f32).extend(height) }
    }
}

impl Builder<'_> {
    /// From 0 to 1: the ground opens as the viewer or the hand comes near.
    fn openness(&self, point: DVec3) -> f64 {
        let by_hand =
            self.scene.cursor.map_or(f64::MAX, |at| 5.0 * at.truncate().distance(point.truncate()));
        let near = (4.0 - 4.0 * point.distance(self.eye).min(by_hand) / self.reach).clamp(0.0, 1.0);
        near * near
            * (3.0 - 2.0 * near)
            * f64::from(self.scene.landscape.relief.extent.contains(point.truncate()))
    }

    fn pixel(&self, point: DVec3) -> f64 {
        self.view.pixel().x + self.view.pixel().y * point.distance(self.eye)
    }

    fn widened(&self, radius: f64, point: DVec3) -> f64 {
        radius.max(
            LEAST_RADIUS * (radius / 0.25).powf(0.3) * self.pixel(point) * self.openness(point),
        )
    }

    fn colour(&self, fullness: f32, depth: f32, speed: f32) -> Vec3 {
        let value = match self.scene.style.pipes {
            PipeColours::Fullness => fullness,
            PipeColours::Depth => depth,
            PipeColours::Speed => speed.abs(),
        };
        let band = self.bands.iter().rfind(|band| value >= band.from).unwrap_or(&self.bands[0]);
        super::uniforms::linear(band.colour)
    }

    /// For something of this radius whose lowest point is `floor`.
    fn cut(&self, floor: DVec3, radius: f64, axis: f64, caps: f64) -> Vec4 {
        let (open, ground) =
            (self.openness(floor), f64::from(self.scene.landscape.height(floor.truncate())));
        let width = (1.25 * radius
            + (0.6 + 0.5 * radius) * 1.4f64.powi(self.scene.style.cut_width as i32))
            * open;
        let level = ground + 0.5 + (floor.z - 0.5 * radius - ground - 0.5) * open;
        glam::dvec4(width, axis - level, BATTER * ((ground - level).max(0.0) + 4.0) + radius, caps)
            .as_vec4()
    }

    fn pipe(
        &self,
        network: &Network,
        index: usize,
        readings: &[[f32; 3]],
        shafts: &[(f64, f64)],
        pieces: &mut Vec<Piece>,
    ) -> Option<()> {
        let (link, datum) = (&network.links[index], self.scene.landscape.world.datum);
        let axes = link.inverts.map(|invert| invert - datum + link.section.height / 2.0);
        let line = network
            .line_of(link)
            .filter(|line| line.iter().any(|at| self.openness(at.extend(axes[0])) > 0.0))?;
        let middle = line[0].midpoint(line[line.len() - 1]).extend(axes[0]);
        let radius = self.widened(link.section.height / 2.0, middle);
        let line = rounded(trimmed(line, link.ends.map(|node| 0.75 * shafts[node].0)), radius);
        let length = crate::base::geometry::length(&line);

        let [flow, depth, speed] = readings[network.nodes.len() + index];
        let fullness = depth / link.section.height as f32;
        let speed = if link.conduit().is_some() { speed } else { flow.clamp(-1.0, 1.0) };
        // Each end stands at its node's level, as far as the depth in the middle allows.
        let at_end = |end: usize| {
            network.nodes[link.ends[end]].invert + f64::from(readings[link.ends[end]][0])
                - link.inverts[end]
        };
        let tilt = ((at_end(1) - at_end(0)) / link.section.height / 2.0).clamp(-1.0, 1.0)
            * f64::from(fullness.min(1.0 - fullness).max(0.0));
        let way = |from: usize| {
            (line[(from + 1).min(line.len() - 1)] - line[from.min(line.len() - 2)])
                .normalize_or_zero()
        };
        let mut along = 0.0;
        for (number, [from, to]) in segments(&line).enumerate() {
            let shares = [along / length, (along + from.distance(to)) / length];
            let [from, to] = [(from, 0), (to, 1)]
                .map(|(at, end)| at.extend(axes[0] + (axes[1] - axes[0]) * shares[end]));
            let end = |end: usize| {
                let mitre = (way((number + end).saturating_sub(1)) + way(number + end))
                    .normalize_or(way(number));
                let filled = f64::from(fullness) + tilt * (2.0 * shares[end] - 1.0);
                mitre
                    .extend((axes[1] - axes[0]) / length)
                    .normalize()
                    .extend(radius * (2.0 * filled.min(1.0) - 1.0))
                    .as_vec4()
            };
            let (centre, caps) = (
                from.midpoint(to),
                f64::from(number == 0) + 2.0 * f64::from(number + 2 == line.len()),
            );
            pieces.push(Piece {
                from: self.origin.local(from),
                radius: radius as f32,
                to: self.origin.local(to),
                speed,
                ends: [end(0), end(1)],
                colour: self.colour(fullness.min(1.0), depth, speed),
                along: along as f32,
                cut: self.cut(centre - DVec3::Z * radius, radius, centre.z, caps),
            });
            along = shares[1] * length;
        }
        Some(())
    }

    fn shaft(
        &self,
        network: &Network,
        index: usize,
        [depth, overflow, _]: [f32; 3],
        (radius, lowest): (f64, f64),
    ) -> Option<Piece> {
        let (node, landscape) = (&network.nodes[index], &self.scene.landscape);
        let (at, invert) = (
            node.at.filter(|_| !node.is_outfall() && radius > 0.0)?,
            node.invert - landscape.world.datum,
        );
        let floor =
            Some(at.extend(invert.min(lowest))).filter(|&floor| self.openness(floor) > 0.0)?;
        let rim = f64::from(landscape.height(at)).max(invert + 0.3);
        let top = (rim + 0.03).max(floor.z + 1.8 * radius);
        let filled = (f64::from(depth) / (rim - invert)).min(1.0);
        let fullness = if overflow > SPILLING { 2.0 } else { filled.min(0.97) as f32 };
        Some(Piece {
            from: self.origin.local(floor),
            radius: radius as f32,
            to: self.origin.local(at.extend(top)),
            speed: 0.0,
            ends: [Vec4::W * (filled * (top - floor.z)) as f32; 2],
            colour: self.colour(fullness, depth, 0.0),
            along: 0.0,
            cut: self.cut(floor, radius, floor.z.midpoint(top), 0.0),
        })
    }
}

/// Without the parts that lie within its shafts.
fn trimmed(mut line: Vec<DVec2>, radii: [f64; 2]) -> Vec<DVec2> {
    line.dedup();
    for radius in radii {
        let centre = line[0];
        while line.len() > 2 && line[1].distance(centre) < 1.3 * radius {
            line.remove(1);
        }
        if let Some(&next) = line.get(1) {
            line[0] = centre.move_towards(next, radius.min(0.45 * centre.distance(next)));
        }
        line.reverse();
    }
    line
}

/// With sharp corners cut, so that no mitre turns far.
fn rounded(mut line: Vec<DVec2>, radius: f64) -> Vec<DVec2> {
    for reach in [2.5 * radius, 1.2 * radius] {
        let corner = |index: usize| {
            let [before, at, after] =
                [index.saturating_sub(1), index, (index + 1).min(line.len() - 1)]
                    .map(|index| line[index]);
            let is_sharp = before != at
                && after != at
                && (at - before).normalize().dot((after - at).normalize()) < 0.9;
            if is_sharp {
                [before, after].map(|end| at.move_towards(end, reach.min(0.3 * at.distance(end))))
            } else {
                [at; 2]
            }
        };
        line = (0..line.len()).flat_map(corner).collect();
        line.dedup();
    }
    line
}
