//! The tour that `new` writes, which goes to where the flood is worth seeing.

use crate::experience::Viewpoint;
use crate::formats::ron_file::quoted;
use crate::scenario::World;
use crate::timeline::{Outcome, Run};
use glam::DVec2;

pub const GAUGE: &str = "Flooded spot";
/// Knee deep or so is what a visitor can stand in and judge, in metres.
const WADING: f32 = 0.6;

pub fn position(world: &World, at: DVec2) -> String {
    let (at, decimals) = (world.map.to_map(at), world.map.decimals() + 1);
    format!("({:.decimals$}, {:.decimals$})", at.x, at.y)
}

/// In wide water of a wading depth, near buildings but not against one, and not at the model's edge.
fn spot(world: &World, outcome: &Outcome) -> Option<usize> {
    let (grid, bounds) = (world.grid, world.grid.bounds());
    let reach = (4.0 / grid.cell).clamp(1.0, 6.0) as isize;
    let stride = (outcome.peaks.ids.len() / 100).max(1) | 1;
    let is_open = |cell: usize| {
        grid.around(cell, reach).all(|near| !world.solid[near])
            && !world.buildings.iter().any(|building| building.contains(grid.centre(cell)))
    };
    let score = |cell: usize, depth: f32| {
        let sides = (0..24).filter_map(|step| {
            grid.offset(cell, (step % 5 - 2) * 2 * reach, (step / 5 - 2) * 2 * reach)
        });
        let (wet, built) = sides.fold((0.0, 0.0), |(wet, built): (f32, f32), near| {
            (
                wet + outcome.peak(near).depth.min(WADING),
                built + f32::from(world.solid[near] && !world.terrain[near].is_nan()),
            )
        });
        let off_centre =
            ((grid.centre(cell) - bounds.centre()) / bounds.size()).abs().max_element() as f32;
        (1.0 + wet)
            * (1.0 + 0.2 * built.min(5.0))
            * (depth / WADING).min((WADING / depth).powi(2))
            * (0.6 - off_centre)
    };
    let wet = outcome.peaks.cells().step_by(stride).filter(|(_, [depth, ..])| *depth > 0.01);
    let mut ranked: Vec<_> = wet.map(|(cell, [depth, ..])| (score(cell, depth), cell)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().take(3000).map(|(_, cell)| cell).find(|&cell| is_open(cell))
}

/// The way with the most open water in it, in degrees from north.
fn outlook(world: &World, outcome: &Outcome, at: DVec2) -> f64 {
    let water = |facing: &u32| {
        let step =
            DVec2::from_angle(-f64::from(*facing).to_radians()).perp() * world.grid.cell.max(2.0);
        let cells = (1..30)
            .map_while(|steps| world.grid.cell_at(at + step * f64::from(steps)))
            .take_while(|&cell| !world.solid[cell]);
        cells.map(|cell| 1 + 3 * usize::from(outcome.peak(cell).depth > 0.1)).sum::<usize>()
    };
    (0..360).step_by(15).max_by_key(water).map_or(0.0, f64::from)
}

/// With the position of the gauge that it quotes.
pub fn tour(world: &World, run: &Run) -> (String, Option<String>) {
    let found = run.outcome.as_deref().and_then(|outcome| Some((outcome, spot(world, outcome)?)));
    let view =
        |view: Viewpoint| view.placed(|at| world.map.to_map(at)).to_ron(world.map.decimals() + 1);
    let fullest = run.fullest_time().min(world.duration).floor();
    // A flood that only recedes is played to its end.
    let end = if fullest > 0.1 * world.duration { fullest } else { world.duration.floor() };
    let is_replay = world.replay.is_some();
    let (opening, rising) = match &world.replay {
        Some(_) => (
            "This flood was computed by another model. Here it is replayed.",
            "Watch where the water goes.",
        ),
        None => (
            "This is your town. The storm that you are about to see is only an example.",
            "The rain begins. Watch where it gathers, and which way it runs.",
        ),
    };
    let mut stops = vec![
        format!(
            "// Overview shows it all. `turn` circles it, in degrees a second.\nid: \"welcome\",\nview: Overview,\nturn: 2,\ntime: 0,\nsay: {},",
            quoted(opening)
        ),
        format!(
            "// The flood plays from `time` to `until`, in at least so many `seconds`.\nid: \"flood\",\ntime: 0,\nuntil: {end},\nseconds: 15,\nsay: {},",
            quoted(rising)
        ),
    ];
    if let Some((outcome, cell)) = found {
        let (at, deepest) = (
            world.grid.centre(cell),
            run.depths_at(cell, 200)
                .into_iter()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(0.0, |(time, _)| time.floor()),
        );
        let (facing, width) = (
            outlook(world, outcome, at),
            (0.35 * world.grid.bounds().size().max_element()).min(200.0 * world.grid.cell),
        );
        let [table, street] = [
            Viewpoint::Table { at, width, facing, tilt: 42.0 },
            Viewpoint::Street { at, facing, height: 1.65 },
        ]
        .map(view);
        let figure = format!("{{depth:{GAUGE}}}");
        stops.push(format!("// A sentence with a figure in braces is filled in from the results, and is not spoken.\nid: \"closer\",\nview: {table},\ntime: {deepest},\nseconds: 8,\nsay: \"Here is one of the places where the water gathers. It is {figure}.\","));
        stops.push(format!("id: \"street\",\nview: {street},\ntime: {},\nuntil: {deepest},\nseconds: 12,\nsay: \"Now you are standing there, as the water rises. It is {figure}.\",", (deepest / 2.0).floor()));
    }
    if world.sewer.is_some() {
        stops.push(format!("id: \"sewer\",\nview: Overview,\ntime: 0,\nuntil: {end},\nseconds: 12,\nshow: (cutaway: true),\nsay: \"Under the ground, the sewer fills. Where it is full, it spills.\","));
    }
    let harm = if world.buildings.is_empty() {
        "{hectares} hectares are under water."
    } else {
        "{flooded} buildings flood."
    };
    let farewell = if is_replay {
        "Choose Explore freely to look around."
    } else {
        "Choose Explore freely, and lay sandbags to see what would change."
    };
    stops.push(format!("id: \"result\",\nview: Overview,\ntime: {fullest},\nshow: (layer: MaxDepth),\nsay: \"This is the deepest that it gets. {farewell} {harm}\",\nthen: End,"));
    let stops: String = stops
        .iter()
        .map(|fields| {
            format!(
                "        (\n            {}\n        ),\n",
                fields.replace('\n', "\n            ")
            )
        })
        .collect();
    let heading = "// A tour to start from. Change it here, or with `floodwalk edit`. `floodwalk narrate` gives it a voice.";
    let text = format!(
        "{heading}\nTour(\n    version: 1,\n    title: {},\n    scenario: \"scenario.ron\",\n    stops: [\n{stops}    ],\n)\n",
        quoted(&world.name)
    );
    (text, found.map(|(_, cell)| position(world, world.grid.centre(cell))))
}
