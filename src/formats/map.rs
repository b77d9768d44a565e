//! The way from a terrain's own coordinates, and its layers', to the metres that everything works in.

use super::crs::Crs;
use crate::base::geometry::Bounds;
use glam::{DVec2, dvec2};
use proj4rs::Proj;

/// From one system to another. What cannot be projected becomes NaN.
struct Transform(Option<Box<[Proj; 2]>>);

impl Transform {
    /// A system that is not known is taken to be the other one.
    fn between(from: &Crs, to: &Crs) -> Self {
        let are_same = from == to || from.epsg().is_some_and(|code| Some(code) == to.epsg());
        Self(
            from.projection()
                .zip(to.projection())
                .filter(|_| !are_same)
                .map(|pair| Box::new(pair.into())),
        )
    }

    fn apply(&self, point: DVec2) -> DVec2 {
        let Some([from, to]) = self.0.as_deref() else { return point };
        let scale =
            |projection: &Proj| if projection.is_latlong() { 1f64.to_radians() } else { 1.0 };
        let mut moved = (point.x * scale(from), point.y * scale(from), 0.0);
        proj4rs::transform::transform(from, to, &mut moved)
            .map_or(DVec2::NAN, |()| dvec2(moved.0, moved.1) / scale(to))
    }
}

/// A terrain's coordinates, as its author's GIS shows them, against metres.
pub struct Map {
    own: Crs,
    /// That of the results. It is the terrain's own, unless that cannot be measured in.
    pub crs: Crs,
    /// Metres in one of its units.
    pub unit: f64,
    forth: Transform,
    back: Transform,
    /// Of the terrain, in the results' system.
    middle: DVec2,
    is_geographic: bool,
}

pub type Way<'a> = Box<dyn Fn(DVec2) -> DVec2 + Sync + 'a>;

impl Default for Map {
    fn default() -> Self {
        Self::of(&Crs::default(), Bounds::around([DVec2::ZERO]))
    }
}

impl Map {
    /// Longitude and latitude, and web maps, whose metres are stretched, go into their UTM zone.
    pub fn of(own: &Crs, bounds: Bounds) -> Self {
        let is_geographic = own.is_geographic();
        let is_stretched = own
            .projection()
            .is_some_and(|projection| matches!(projection.projname(), "merc" | "webmerc"));
        let middle = Transform::between(own, &Crs::longitude_and_latitude()).apply(bounds.centre());
        let zone = ((middle.x + 180.0).rem_euclid(360.0) / 6.0) as u16
            + if middle.y < 0.0 { 32701 } else { 32601 };
        let in_metres = || {
            if own.height_unit().is_some_and(|unit| unit != 1.0) {
                own.without_heights()
            } else {
                own.clone()
            }
        };
        let crs = Crs::from_epsg(zone)
            .filter(|_| is_geographic || is_stretched)
            .unwrap_or_else(in_metres);
        let forth = Transform::between(own, &crs);
        Self {
            middle: forth.apply(bounds.centre()),
            forth,
            back: Transform::between(&crs, own),
            unit: crs.unit(),
            own: own.clone(),
            crs,
            is_geographic,
        }
    }

    /// Whether a layer in this system needs only scaling.
    pub fn is_aligned_with(&self, layer: &Crs) -> bool {
        let layer = if layer.is_known() { layer } else { &self.own };
        let here = Transform::between(&self.crs, layer);
        // Two files may say the same thing in different words.
        [DVec2::ZERO, DVec2::splat(1000.0)]
            .iter()
            .all(|step| here.apply(self.middle + step).distance(self.middle + step) < 1e-3)
    }

    /// As the author's GIS shows them.
    pub fn describe(&self, metres: Bounds) -> String {
        metres.moved(|point| self.to_map(point)).to_string()
    }

    /// Over a terrain in degrees, a point may be given in the results' metres too.
    pub fn to_metres(&self, point: DVec2) -> DVec2 {
        if self.is_geographic && !could_be_degrees(point) {
            point
        } else {
            self.forth.apply(point) * self.unit
        }
    }

    pub fn to_map(&self, point: DVec2) -> DVec2 {
        self.back.apply(point / self.unit)
    }

    /// How many decimals of a coordinate make a decimetre.
    pub fn decimals(&self) -> usize {
        if self.is_geographic { 6 } else { 1 }
    }

    /// From a layer's system to metres, and back.
    pub fn ways(&self, layer: &Crs) -> [Way<'_>; 2] {
        if !layer.is_known() {
            return [Box::new(|point| self.to_metres(point)), Box::new(|point| self.to_map(point))];
        }
        let (forth, back) =
            (Transform::between(layer, &self.crs), Transform::between(&self.crs, layer));
        [
            Box::new(move |point| forth.apply(point) * self.unit),
            Box::new(move |point| back.apply(point / self.unit)),
        ]
    }
}

pub fn could_be_degrees(point: DVec2) -> bool {
    point.x.abs() <= 360.0 && point.y.abs() <= 90.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against PROJ's own answers.
    #[test]
    fn degrees_land_in_the_right_zone_and_come_back() {
        let odense = dvec2(10.38, 55.36);
        let map = Map::of(&Crs::longitude_and_latitude(), Bounds::around([odense]));
        assert_eq!(map.crs.epsg(), Some(32632));
        assert!(
            map.to_metres(odense).distance(dvec2(587_481.448, 6_135_719.894)) < 0.01,
            "{}",
            map.to_metres(odense)
        );
        assert!(map.to_map(map.to_metres(odense)).distance(odense) < 1e-9);
    }
}
