//! What changes with every frame: the ghost, the cursor, spills and the controllers.

use super::mesh::{Corner, Material, Mesh};
use super::{ACCENT, Colour, WARNING};
use crate::base::geometry::{circle, length, subdivide};
use crate::experience::{Scene, Spill, View};
use crate::render::pipework::SPILLING;
use crate::scenario::{Change, Crest, Measure};
use glam::{DVec2, DVec3};

const GHOST: Colour = [255, 214, 110];
const SELECTED: Colour = [255, 255, 255];
const CONTROLLER: Colour = [70, 76, 88];

pub fn sketch(scene: &Scene, view: &View) -> Mesh {
    let mut mesh = Mesh::new(&scene.landscape);
    for measure in &scene.planned {
        let colour = if matches!(measure, Measure::Breach { .. }) { WARNING } else { ACCENT };
        trace(&mut mesh, scene, measure, 0.0, colour, true);
    }
    if let Some(selected) = &scene.selected {
        trace(&mut mesh, scene, selected, 0.15, SELECTED, true);
    }
    if let Some(ghost) = &scene.ghost {
        trace(&mut mesh, scene, ghost, 0.0, GHOST, false);
    }
    if let Some(at) = scene.cursor {
        let pixel = view.pixel().x + view.pixel().y * at.distance(view.eye);
        let on_top = |point: DVec2| (point, [at.z.max(surface(scene, point)) + pixel; 2]);
        let ring: Vec<_> =
            circle(at.truncate(), 9.0 * pixel).into_iter().step_by(2).map(on_top).collect();
        mesh.bank(&ring, [0.0; 2], Material::Glow.coloured(ACCENT));
    }
    scene.spills.iter().for_each(|spill| add_spill(&mut mesh, scene, spill));
    let nodes = scene.landscape.world.sewer.iter().flat_map(|sewer| &sewer.network.nodes);
    for (node, &[_, overflow, _]) in nodes.zip(
        scene.sewer.iter().filter(|_| scene.overlay.is_none()).flat_map(|readings| readings.iter()),
    ) {
        if let Some(at) =
            node.at.filter(|&at| overflow > SPILLING && scene.landscape.relief.has_ground(at))
        {
            add_welling(&mut mesh, at.extend(surface(scene, at)), overflow.into(), view);
        }
    }
    super::marks::add(&mut mesh, scene, view);
    for beam in &scene.beams {
        let finish = if beam.glows {
            Material::Glow.coloured(ACCENT)
        } else {
            Material::Plain.coloured(CONTROLLER)
        };
        mesh.rod(beam.ends, beam.radius, finish);
    }
    mesh
}

/// The water's level, or else the ground's.
pub(super) fn surface(scene: &Scene, point: DVec2) -> f64 {
    let water = scene.flood.as_ref().and_then(|flood| flood.sample(&scene.landscape, point));
    water.map_or_else(|| scene.landscape.height(point), |water| water.level).into()
}

/// A measure's outline at its own height, and above any water, so that it always shows.
fn trace(
    mesh: &mut Mesh,
    scene: &Scene,
    measure: &Measure,
    lift: f64,
    colour: Colour,
    is_dashed: bool,
) {
    let (landscape, world) = (&scene.landscape, &scene.landscape.world);
    let top = |ground: f64| match (measure.barrier(), measure) {
        (Some((_, Crest::AboveGround(height))), _) => ground + height,
        (Some((_, Crest::Level(level))), _) => level - world.datum,
        (_, Measure::Earthwork { change: Change::By(by), .. }) if !is_dashed => ground + by,
        _ => ground,
    };
    for outline in measure.outlines() {
        let step = (length(&outline) / 400.0).max(world.grid.cell / 2.0);
        let point = |at: DVec2| {
            let ground = f64::from(landscape.height(at));
            let top = top(ground).max(surface(scene, at) + 0.05 * step) + lift;
            (at, [if is_dashed { top - 0.1 * step } else { ground }, top])
        };
        let line: Vec<_> = subdivide(&outline, step).into_iter().map(point).collect();
        let (width, finish) = ([world.grid.cell.min(0.35); 2], Material::Glow.coloured(colour));
        if is_dashed {
            line.chunks(6).for_each(|dash| mesh.bank(&dash[..dash.len().min(4)], width, finish));
        } else {
            mesh.bank(&line, width, finish);
        }
    }
}

/// A white fall over the barrier, under a line in the warning colour.
fn add_spill(mesh: &mut Mesh, scene: &Scene, spill: &Spill) {
    let [high, low] = spill.levels.map(f64::from);
    let cell = scene.landscape.world.grid.cell;
    let throw = (high - low).sqrt().min(cell).max(0.4 * cell);
    // Metres downstream, and the share of the drop that is left there.
    let profile = [(-0.15, 1.0), (0.25, 0.95), (0.6, 0.6), (1.0, 0.0), (1.6, 0.0)];
    let corner = |at: DVec2, (out, left): (f64, f64)| Corner {
        at: (at + spill.downstream * out * throw).extend(low + (high - low) * left + 0.02),
        face: [
            (at - scene.landscape.world.grid.origin).dot(spill.downstream.perp()),
            out,
            0.0,
            0.0,
        ],
        swell: (DVec3::Z * 0.3, 0.0),
    };
    let [from, to] = spill.ends;
    for pair in profile.windows(2) {
        let corners = [
            corner(from, pair[0]),
            corner(from, pair[1]),
            corner(to, pair[1]),
            corner(to, pair[0]),
        ];
        mesh.face(corners, Material::Spill.coloured(SELECTED));
    }
    let line = spill.ends.map(|at| (at, [high + 0.02, high + 0.02 + 0.02 * cell]));
    mesh.bank(&line, [0.03 * cell; 2], Material::Glow.coloured(WARNING));
}

/// A boil over a manhole, which grows with its flow and stays visible from afar.
fn add_welling(mesh: &mut Mesh, centre: DVec3, flow: f64, view: &View) {
    let pixel = view.pixel().x + view.pixel().y * centre.distance(view.eye);
    let size = (0.5 + 1.3 * flow.min(2.0).sqrt()).max(3.5 * pixel);
    // Radius and height, in sizes.
    let profile = [(0.0, 0.42), (0.25, 0.38), (0.5, 0.2), (0.8, 0.05), (1.4, -0.02)];
    let sides = if size > 8.0 * pixel { 16 } else { 6 };
    let first = mesh.vertices.len() as u32;
    for (ring, side) in
        (0..profile.len()).flat_map(|ring| (0..=sides).map(move |side| (ring, side)))
    {
        let (turn, (radius, height)) =
            (std::f64::consts::TAU * f64::from(side) / f64::from(sides), profile[ring]);
        let out = DVec2::from_angle(turn);
        let face = [turn * 10.0 / std::f64::consts::TAU, 0.9 - radius, 0.0, 0.0];
        let corner = Corner { face, ..(centre + (out * radius).extend(height) * size).into() };
        mesh.vertex(
            corner,
            (out * (radius * 2.2).sin() * 0.6).extend(1.0),
            Material::Spill.coloured(SELECTED),
        );
        let (here, row) = (first + ring as u32 * (sides + 1) + side, sides + 1);
        if ring > 0 && side > 0 {
            mesh.indices.extend([here, here - row, here - row - 1, here, here - row - 1, here - 1]);
        }
    }
}
