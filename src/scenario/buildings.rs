//! Building footprints, which are solid to the flow.

use super::file::Buildings;
use super::site::Site;
use super::{World, modelled};
use crate::base::contain::contained;
use crate::base::error::Result;
use crate::base::geometry::{Bounds, Polygon};
use crate::base::words::{Units, did_you_mean};
use crate::formats::crs::FOOT;
use crate::formats::input::Input;
use crate::formats::models::{self, Triangle};
use crate::formats::ron_file::Place;
use crate::formats::vector::Feature;
use glam::DVec2;
use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;

const DEFAULT_HEIGHT: f64 = 6.0;
const STOREY: f64 = 3.0;
const MOST_PEOPLE: f64 = 1e6;
/// What is looked for where the author names no field.
const HEIGHT_FIELDS: [&str; 7] =
    ["height_m", "height", "measuredheight", "height_ft", "heightroof", "hoehe", "hauteur"];
const STOREY_FIELDS: [&str; 6] =
    ["building:levels", "levels", "storeys", "stories", "floors", "num_floors"];

#[derive(Clone, Debug)]
pub struct Building {
    pub id: String,
    pub footprint: Vec<Polygon>,
    pub bounds: Bounds,
    pub height: f32,
    pub people: Option<u32>,
    /// A model's own triangles, with heights above the datum. Without any, the footprint is raised.
    pub triangles: Vec<Triangle>,
}

impl Building {
    pub fn new(id: String, footprint: Vec<Polygon>, height: f64) -> Self {
        let bounds =
            Bounds::around(footprint.iter().flat_map(|part| part.rings[0].iter().copied()));
        Self { id, footprint, bounds, height: height as f32, people: None, triangles: Vec::new() }
    }

    /// So that none hangs over the model's edge. One that is drawn from a model stays whole.
    fn cut_to(self, extent: Bounds) -> Option<Self> {
        if self.bounds.within(extent) == self.bounds || !self.triangles.is_empty() {
            return Some(self);
        }
        let (Bounds { min, max }, local) = (extent, |at: &DVec2| (at - extent.min).to_array());
        let frame = [min, min.with_x(max.x), max, min.with_y(max.y)].each_ref().map(local).to_vec();
        let rings = self.footprint.iter().flat_map(|part| &part.rings);
        let rings: Vec<Vec<_>> = rings.map(|ring| ring.iter().map(local).collect()).collect();
        let parts = contained(|| rings.overlay(&frame, OverlayRule::Intersect, FillRule::EvenOdd))?;
        let on_map =
            |ring: Vec<[f64; 2]>| ring.into_iter().map(|at| min + DVec2::from(at)).collect();
        let footprint: Vec<_> = parts
            .into_iter()
            .map(|rings| Polygon::new(rings.into_iter().map(on_map).collect()))
            .collect();
        (!footprint.is_empty()).then(|| Self {
            people: self.people,
            ..Self::new(self.id, footprint, self.height.into())
        })
    }

    pub fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> + '_ {
        self.footprint.iter().flat_map(Polygon::edges)
    }

    pub fn contains(&self, point: DVec2) -> bool {
        self.bounds.contains(point) && self.footprint.iter().any(|part| part.contains(point))
    }

    pub fn area(&self) -> f64 {
        self.footprint.iter().map(Polygon::area).sum()
    }
}

pub(super) fn require_field(features: &[Feature], field: &str, place: Place) -> Result<()> {
    let known: Vec<_> = features[0].properties.keys().map(String::as_str).collect();
    let hint = did_you_mean(field, known.iter().copied())
        .unwrap_or_else(|| format!("Choose from: {}", known.join(", ")));
    place.require(
        features.iter().any(|feature| feature.property(field).is_some()),
        format!("nothing in the file has a `{field}`. {hint}"),
    )
}

/// `height_unit` is the terrain's.
pub fn load(
    spec: &Buildings,
    world: &mut World,
    site: &Site,
    height_unit: f64,
    place: Place,
) -> Result<Vec<Building>> {
    let input = site.read(&spec.file, place)?;
    let mut buildings = match models::read(&input, site.folder, &spec.file) {
        Some(models) => modelled::buildings(models?, spec, world, site, height_unit, place)?,
        None => footprints(&input, spec, world, site, height_unit, place)?,
    };
    buildings.retain(|building| building.bounds.overlaps(site.extent));
    buildings = buildings.into_iter().filter_map(|building| building.cut_to(site.extent)).collect();
    place.require(
        !buildings.is_empty(),
        format!(
            "every building lies outside the terrain ({}), though some lie round it",
            site.map.describe(site.extent)
        ),
    )?;
    if let Some(name) = &spec.surface {
        let mut surface = site.raster(name, place)?;
        surface.scale(surface.height_unit.unwrap_or(height_unit));
        let tops = surface.resampled(&world.grid);
        for building in buildings.iter_mut().filter(|building| building.height == 0.0) {
            let cells = building.footprint.iter().flat_map(|part| world.grid.cells_inside(part));
            let mut heights: Vec<_> = cells
                .map(|cell| tops[cell] - world.terrain[cell] + (surface.datum - world.datum) as f32)
                .filter(|height| *height > 1.0)
                .collect();
            heights.sort_by(f32::total_cmp);
            building.height = heights.get(heights.len() / 2).copied().unwrap_or(0.0);
        }
    }
    buildings
        .iter_mut()
        .filter(|building| building.height <= 0.0)
        .for_each(|building| building.height = DEFAULT_HEIGHT as f32);
    Ok(buildings)
}

/// Their heights are 0 where they are not known.
fn footprints(
    input: &Input,
    spec: &Buildings,
    world: &mut World,
    site: &Site,
    height_unit: f64,
    place: Place,
) -> Result<Vec<Building>> {
    let lack = "has no polygons. Export the buildings' footprints";
    let features = site.features(
        input,
        (&spec.file, spec.layer.as_deref()),
        |feature| !feature.polygons.is_empty(),
        lack,
        place,
    )?;
    for field in [&spec.height_field, &spec.storeys_field, &spec.id_field, &spec.people_field]
        .into_iter()
        .flatten()
    {
        require_field(&features, field, place)?;
    }
    let is_chosen =
        spec.height_field.is_some() || spec.storeys_field.is_some() || spec.surface.is_some();
    let usual = |names: &[&'static str]| {
        names
            .iter()
            .copied()
            .find(|name| !is_chosen && features.iter().any(|feature| feature.text(name).is_some()))
    };
    let (height_field, storeys_field) = (
        spec.height_field.as_deref().or(usual(&HEIGHT_FIELDS)),
        spec.storeys_field.as_deref().or(usual(&STOREY_FIELDS)),
    );
    let named = height_field.map(str::to_lowercase).and_then(|name| {
        [("_m", 1.0), ("ft", FOOT), ("feet", FOOT)].into_iter().find(|(end, _)| name.ends_with(end))
    });
    let stated = spec.height_unit.map(Units::metres).or(named.map(|(_, unit)| unit));
    if stated.is_none() && height_field.is_some() && height_unit != 1.0 {
        world.warnings.push(place.error("the buildings' heights are taken to be in feet, like the terrain's. If they are not, give them `height_unit: Metres`").to_string());
    }
    // Only a field that the author named must be sound.
    let amount = |feature: &Feature, field: Option<&str>, unit: f64, most: f64| {
        let Some(field) = field else { return Ok(None) };
        let is_a_count = most == MOST_PEOPLE;
        match (feature.length(field, unit), feature.text(field)) {
            (Some(value), _) if (0.0..=most).contains(&value) => {
                Ok(Some(value).filter(|&value| value > 0.0 || is_a_count))
            }
            (_, Some(text)) if is_chosen || is_a_count => {
                let cure = format!("Give a number from 0 to {most}, or leave it empty");
                Err(feature.error(input, format!("a building's `{field}` is `{text}`. {cure}")))
            }
            _ => Ok(None),
        }
    };
    let building = |(number, feature): (u32, &Feature)| {
        let height = amount(feature, height_field, stated.unwrap_or(height_unit), 1000.0)?
            .or(amount(feature, storeys_field, 1.0, 200.0)?.map(|storeys| STOREY * storeys));
        let id = spec.id_field.as_ref().map_or_else(
            || feature.text("id").or(feature.id.clone()).or_else(|| feature.text("name")),
            |field| feature.text(field),
        );
        let people = amount(feature, spec.people_field.as_deref(), 1.0, MOST_PEOPLE)?
            .map(|people| people.round() as u32);
        Ok(Building {
            people,
            ..Building::new(
                id.unwrap_or_else(|| number.to_string()),
                feature.polygons.clone(),
                height.unwrap_or(0.0),
            )
        })
    };
    (1..).zip(&features).map(building).collect()
}
