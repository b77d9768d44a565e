//! A plan as GeoJSON, for a GIS.

use super::{Cost, Plan};
use crate::scenario::{Change, Crest, Measure, Shape, World};
use serde_json::{Value, json};

/// In the terrain's coordinates, which the `crs` member names where they have an EPSG code.
pub fn to_geojson(plan: &Plan, world: &World) -> String {
    let features: Vec<_> = plan.measures.iter().map(|measure| feature(measure, world)).collect();
    let mut collection =
        json!({"type": "FeatureCollection", "version": 1, "name": plan.name, "features": features});
    if let Some(code) = world.map.crs.epsg() {
        let name = format!("urn:ogc:def:crs:EPSG::{code}");
        collection["crs"] = json!({"type": "name", "properties": {"name": name}});
    }
    format!("{collection}\n")
}

fn feature(measure: &Measure, world: &World) -> Value {
    let mut properties = match *measure {
        Measure::Sandbags { height, .. } => {
            json!({"height_m": height, "bags": Cost::of(std::slice::from_ref(measure), world).bags})
        }
        Measure::Wall { crest: Crest::AboveGround(height), .. } => json!({"height_m": height}),
        Measure::Wall { crest: Crest::Level(level), .. } => json!({"level_m": level}),
        Measure::Earthwork { width, change: Change::By(by), .. } => {
            json!({"width_m": width, "height_m": by})
        }
        Measure::Earthwork { width, change: Change::To(to), .. } => {
            json!({"width_m": width, "level_m": to})
        }
        Measure::Basin { depth, .. } => json!({"depth_m": depth}),
        Measure::Breach { width, takes, .. } => json!({"width_m": width, "takes_s": takes}),
        Measure::BlockPipe { pipe: ref id, .. } | Measure::SealManhole { manhole: ref id, .. } => {
            json!({"id": id})
        }
    };
    properties["kind"] = measure.kind().into();
    properties["built_at_s"] = measure.starts_at().into();
    let in_units = |at: glam::DVec2| at / world.map.unit;
    let measure = &match measure {
        Measure::Basin { area, depth, built_at } => Measure::Basin {
            area: Shape::Polygons(area.polygons().into_iter().map(|part| part.rings).collect()),
            depth: *depth,
            built_at: *built_at,
        },
        other => other.clone(),
    }
    .moved(&in_units);
    let geometry = match measure {
        Measure::Breach { at, .. } => json!({"type": "Point", "coordinates": at}),
        Measure::BlockPipe { at, .. } | Measure::SealManhole { at, .. } => {
            at.map_or(Value::Null, |at| json!({"type": "Point", "coordinates": at}))
        }
        Measure::Basin { area, .. } => {
            let mut polygons: Vec<_> = area.polygons().into_iter().map(|part| part.rings).collect();
            polygons.iter_mut().flatten().for_each(|ring| ring.push(ring[0]));
            json!({"type": "MultiPolygon", "coordinates": polygons})
        }
        _ => json!({"type": "LineString", "coordinates": measure.outlines()[0]}),
    };
    json!({"type": "Feature", "properties": properties, "geometry": geometry})
}
