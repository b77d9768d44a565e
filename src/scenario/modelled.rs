//! Buildings from models: stood on the terrain, with their shadows from above as their footprints.

use super::file::Buildings;
use super::site::Site;
use super::{Building, World};
use crate::base::contain::contained;
use crate::base::error::Result;
use crate::base::geometry::{Bounds, Polygon, simplify};
use crate::base::words::{Units, count};
use crate::formats::models::{Model, Models, Triangle, corners};
use crate::formats::ron_file::Place;
use glam::{DVec2, DVec3, dvec3};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

/// A model whose foot is further than this from the ground has heights of its own, in metres.
const ASTRAY: f64 = 5.0;

pub fn buildings(
    mut read: Models,
    spec: &Buildings,
    world: &mut World,
    site: &Site,
    height_unit: f64,
    place: Place,
) -> Result<Vec<Building>> {
    let scale = spec.scale.unwrap_or(1.0);
    place.require(
        (1e-6..1e6).contains(&scale) && spec.turn.is_finite(),
        "a model's `scale` must be above 0, and its `turn` is in degrees",
    )?;
    let (low, high) = read
        .corners()
        .fold((DVec3::MAX, DVec3::MIN), |(low, high), at| (at.min(low), at.max(high)));
    let as_it_is = Bounds { min: low.truncate(), max: high.truncate() };
    // A map's northings are large, and a lone model stands on zero.
    let is_y_up = read.is_y_up.unwrap_or_else(|| match spec.at {
        Some(_) => low.y.abs() <= low.z.abs(),
        None => {
            !as_it_is.moved(site.way(&read.crs, as_it_is)).overlaps(site.extent)
                && low.y.abs() < low.z.abs()
        }
    });
    let upright = |at: DVec3| if is_y_up { dvec3(at.x, -at.z, at.y) } else { at };
    let own = Bounds::around([low, high].map(|corner| upright(corner).truncate()));
    let (way, unit) = (
        site.way(&read.crs, own),
        spec.height_unit.map(Units::metres).or(read.crs.height_unit()).unwrap_or(height_unit),
    );
    let placed = |at: DVec3| match spec.at {
        Some(spot) => (site.map.to_metres(spot)
            + DVec2::from_angle(-spec.turn.to_radians()).rotate(at.truncate() - own.centre())
                * scale)
            .extend(at.z * scale),
        None => way(at.truncate()).extend(at.z * unit - world.datum),
    };
    read.models
        .iter_mut()
        .flat_map(|model| corners_mut(&mut model.triangles))
        .for_each(|at| *at = placed(upright(*at)));
    let found = Bounds::around(read.corners().map(DVec3::truncate));
    site.require_overlap(&spec.file, [own, found], place).map_err(|error| {
        crate::base::error::Error::new(format!(
            "{error} A model that does not say where it stands needs `at: (x, y)`"
        ))
    })?;

    let is_near = |model: &Model| {
        corners(&model.triangles).all(|at| at.is_finite())
            && Bounds::around(corners(&model.triangles).map(|at| at.truncate()))
                .overlaps(site.extent)
    };
    let mut buildings: Vec<_> = read.models.into_iter().filter(is_near).flat_map(split).collect();
    let mut lowered = 0;
    for (number, building) in (1..).zip(&mut buildings) {
        let heights = corners(&building.triangles).map(|at| at.z);
        let (foot, top) =
            heights.fold((f64::MAX, f64::MIN), |(foot, top), z| (z.min(foot), z.max(top)));
        let grounds = building
            .edges()
            .filter_map(|[corner, _]| world.grid.interpolate(&world.terrain, corner))
            .map(f64::from);
        let ground = grounds.reduce(f64::min).unwrap_or(foot);
        let lift = if spec.at.is_some()
            || foot > ground + ASTRAY
            || top < ground + 1.0
            || foot < ground - 4.0 * ASTRAY
        {
            ground - foot
        } else {
            0.0
        };
        lowered += usize::from(lift != 0.0 && spec.at.is_none());
        corners_mut(&mut building.triangles).for_each(|at| at.z += lift);
        building.height = (top + lift - ground) as f32;
        if building.id.is_empty() {
            building.id = u32::to_string(&number);
        }
    }
    let note = format!(
        "{} far above or below the terrain, and now on it. Are their heights from the same datum?",
        count(lowered, "model was", "models were")
    );
    world.warnings.extend((lowered > 0).then(|| place.error(note).to_string()));
    world.scenery.atlas = read.pictures.atlas();
    let plain = |why| place.error(format!("some faces are drawn plain, since {why}")).to_string();
    world.warnings.extend(read.pictures.trouble.map(plain));
    Ok(buildings)
}

fn corners_mut(triangles: &mut [Triangle]) -> impl Iterator<Item = &mut DVec3> {
    triangles.iter_mut().flat_map(|triangle| &mut triangle.corners)
}

/// A model without a name is one building for each part that stands apart.
fn split(Model { id, triangles }: Model) -> Vec<Building> {
    let parts = shadow(&triangles);
    match id {
        _ if parts.is_empty() => Vec::new(),
        Some(id) => vec![Building { triangles, ..Building::new(id, parts, 0.0) }],
        None => {
            let mut buildings: Vec<_> = parts
                .into_iter()
                .map(|part| Building::new(String::new(), vec![part], 0.0))
                .collect();
            for triangle in triangles {
                let middle = (triangle.corners.iter().sum::<DVec3>() / 3.0).truncate();
                let gap = |building: &Building| {
                    (
                        middle.distance(middle.clamp(building.bounds.min, building.bounds.max)),
                        building.bounds.size().length(),
                    )
                };
                let nearest = buildings.iter_mut().min_by(|a, b| {
                    gap(a).partial_cmp(&gap(b)).unwrap_or(std::cmp::Ordering::Equal)
                });
                nearest.into_iter().for_each(|building| building.triangles.push(triangle));
            }
            buildings.retain(|building| !building.triangles.is_empty());
            buildings
        }
    }
}

fn shadow(triangles: &[Triangle]) -> Vec<Polygon> {
    let origin = triangles.first().map_or(DVec2::ZERO, |triangle| triangle.corners[0].truncate());
    let flat = |triangle: &Triangle| {
        let [a, b, c] = triangle.corners.map(|at| at.truncate() - origin);
        let area = (b - a).perp_dot(c - a);
        (area.abs() > 1e-6).then(|| {
            if area > 0.0 { [a, b, c] } else { [a, c, b] }.map(|at| at.to_array()).to_vec()
        })
    };
    let all: Vec<_> = triangles.iter().filter_map(flat).collect();
    let ring = |ring: Vec<[f64; 2]>| {
        simplify(
            &ring
                .iter()
                .chain(ring.first())
                .map(|&at| origin + DVec2::from(at))
                .collect::<Vec<_>>(),
            0.02,
        )
    };
    let parts = contained(|| all.simplify_shape(FillRule::NonZero))
        .unwrap_or_default()
        .into_iter()
        .map(|rings| Polygon::new(rings.into_iter().map(ring).collect()));
    // Slivers between faces are neither courtyards nor buildings.
    let tidy = |mut part: Polygon| {
        let is_sound = |ring: &Vec<DVec2>| {
            ring.len() >= 3 && crate::base::geometry::signed_area(ring).abs() > 0.25
        };
        part.rings.first().is_some_and(is_sound).then_some(())?;
        part.rings.retain(is_sound);
        Some(part)
    };
    parts.filter_map(tidy).collect()
}
