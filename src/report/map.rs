//! Maps: shaded ground and water as a picture, with buildings, measures and names as lines over it.

use super::{Studied, escaped};
use crate::base::error::Result;
use crate::base::grid::Grid;
use crate::experience::{Band, Layer};
use crate::formats::picture::Picture;
use crate::scenario::{Measure, World};
use crate::timeline::Outcome;
use base64::Engine;
use glam::{DVec2, Vec3, vec3};

/// The map's width in its own units, and the most pixels along its picture's longer side.
const WIDTH: f64 = 1000.0;
const PIXELS: f64 = 1000.0;

const BUILDINGS: [(&str, &str); 3] =
    [("#e06478", "flooded"), ("#00957f", "saved"), ("#7d0a26", "newly harmed")];
const ACCENT: &str = "#ffa800";

pub fn greatest_depth(
    world: &World,
    studied: &Studied,
    without: Option<&Outcome>,
) -> Result<String> {
    let depths = studied.outcome.peaks.dense(|[depth, ..]| depth);
    figure("Greatest depth", world, studied, without, &depths, Layer::MaxDepth)
}

pub fn difference(world: &World, studied: &Studied, without: &Outcome) -> Result<String> {
    let changes = studied
        .outcome
        .deeper_than(without)
        .dense(|[change]| if change.abs() < 0.02 { f32::NAN } else { change });
    figure(
        "Better and worse than without measures",
        world,
        studied,
        Some(without),
        &changes,
        Layer::Difference,
    )
}

fn figure(
    title: &str,
    world: &World,
    studied: &Studied,
    without: Option<&Outcome>,
    values: &[f32],
    layer: Layer,
) -> Result<String> {
    let bands = &layer.bands(world);
    let png =
        base64::engine::general_purpose::STANDARD.encode(picture(world, values, bands).to_png()?);
    let height = WIDTH * world.grid.rows as f64 / world.grid.columns as f64;
    let swatch = |colour: &str, meaning: &str| {
        format!("<span><i style=\"background:{colour}\"></i>{meaning}</span>")
    };
    let band_key =
        |Band { colour: [r, g, b], label, .. }: &Band| swatch(&format!("rgb({r},{g},{b})"), label);
    let mut key: String = bands.iter().map(band_key).collect();
    let states = if world.buildings.is_empty() {
        0
    } else if without.is_some() {
        3
    } else {
        1
    };
    key.extend(BUILDINGS[..states].iter().map(|(colour, meaning)| swatch(colour, meaning)));
    key.extend((!studied.plan.measures.is_empty()).then(|| swatch(ACCENT, "this plan")));
    Ok(format!(
        "<figure><figcaption>{title}</figcaption><div class=\"map\" style=\"max-width:{:.0}mm\"><img alt=\"{title}\" src=\"data:image/png;base64,{png}\">\
         <svg viewBox=\"0 0 {WIDTH} {height:.1}\">{}</svg></div><p class=\"key\">{key}</p></figure>\n",
        150.0 * WIDTH / height,
        lines(world, studied, without, height),
    ))
}

fn picture(world: &World, values: &[f32], bands: &[Band]) -> Picture {
    let (grid, size) = (&world.grid, world.grid.bounds().size());
    let cell = size.max_element() / PIXELS;
    let pixels = Grid {
        origin: grid.origin,
        cell,
        columns: (size.x / cell).round().max(1.0) as usize,
        rows: (size.y / cell).round().max(1.0) as usize,
    };
    let colour = |pixel: usize| {
        let at = pixels.centre(pixel);
        let nearest = grid.nearest_cell(at);
        if world.terrain[nearest].is_nan() {
            return [255; 4];
        }
        let height = |offset: DVec2| {
            grid.interpolate(&world.terrain, at + offset * grid.cell)
                .unwrap_or(world.terrain[nearest])
        };
        let normal = vec3(
            height(DVec2::NEG_X) - height(DVec2::X),
            height(DVec2::NEG_Y) - height(DVec2::Y),
            grid.cell as f32,
        )
        .normalize();
        let ground = vec3(240.0, 238.0, 228.0) * (0.62 + 0.5 * normal.dot(vec3(-0.5, 0.5, 0.7)));
        let band = bands.iter().rfind(|band| values[nearest] > band.from).map(|band| band.colour);
        band.map_or(ground, |colour| Vec3::from(colour.map(f32::from)))
            .extend(255.0)
            .to_array()
            .map(|part| part as u8)
    };
    let north_first = (0..pixels.rows)
        .rev()
        .flat_map(|row| (0..pixels.columns).map(move |column| pixels.index(column, row)));
    Picture { width: pixels.columns, pixels: north_first.map(colour).collect() }
}

fn lines(world: &World, studied: &Studied, without: Option<&Outcome>, height: f64) -> String {
    let bounds = world.grid.bounds();
    let scale = WIDTH / bounds.size().x;
    let place = |point: DVec2| DVec2::new(point.x - bounds.min.x, bounds.max.y - point.y) * scale;
    let path = |line: &Vec<DVec2>| {
        format!("M{}", line.iter().map(|&point| format!("{:.1} ", place(point).x) + &format!("{:.1} ", place(point).y)).collect::<String>())
    };
    let stroke = |d: String, colour: &str, width: f64| {
        format!("<path d=\"{d}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\"/>")
    };
    let outlines = |measures: &[Measure]| {
        measures.iter().flat_map(Measure::outlines).map(|line| path(&line)).collect::<String>()
    };

    let mut svg: String = world
        .scenery
        .streets
        .iter()
        .map(|street| stroke(path(&street.line), "#ffffff88", street.width * scale))
        .collect();
    for (index, building) in world.buildings.iter().enumerate() {
        let is_flooded = studied.outcome.buildings[index].is_flooded;
        let fill = match (
            without.map_or(is_flooded, |without| without.buildings[index].is_flooded),
            is_flooded,
        ) {
            (false, false) => "#9aa0a8",
            (true, true) => BUILDINGS[0].0,
            (true, false) => BUILDINGS[1].0,
            (false, true) => BUILDINGS[2].0,
        };
        let rings: String = building
            .footprint
            .iter()
            .flat_map(|part| &part.rings)
            .map(|ring| path(ring) + "Z")
            .collect();
        svg += &format!("<path d=\"{rings}\" fill=\"{fill}\" fill-rule=\"evenodd\"/>");
    }
    for (measures, colour, width) in [
        (&world.defences, "#30363f", 2.5),
        (&studied.plan.measures, "#30363f", 7.0),
        (&studied.plan.measures, ACCENT, 4.5),
    ] {
        svg.extend((!measures.is_empty()).then(|| stroke(outlines(measures), colour, width)));
    }
    for gauge in &world.gauges {
        let DVec2 { x, y } = place(gauge.at);
        svg += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\"/><text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\">{}</text>",
            y - 10.0,
            escaped(&gauge.name())
        );
    }
    let bar = 10f64.powf((bounds.size().x / 3.0).log10().floor());
    svg += &stroke(format!("M20 {:.1}h{:.1}", height - 16.0, bar * scale), "#18202c", 4.0);
    svg + &format!("<text x=\"20\" y=\"{:.1}\">{bar} m. North is up.</text>", height - 26.0)
}
