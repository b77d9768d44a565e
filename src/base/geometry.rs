//! Lines and polygons on the map, in f64 map coordinates.

use glam::DVec2;

/// Rings without a repeated last point: the outline, then any holes.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    pub rings: Vec<Vec<DVec2>>,
}

impl Polygon {
    pub fn outline(points: Vec<DVec2>) -> Self {
        Self::new(vec![points])
    }

    pub fn new(mut rings: Vec<Vec<DVec2>>) -> Self {
        for ring in &mut rings {
            ring.dedup();
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
        }
        Self { rings }
    }

    pub fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> + '_ {
        self.rings.iter().flat_map(|ring| ring_edges(ring))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.rings.iter().flatten().copied())
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let crossings = self.edges().filter_map(|edge| crossing_at_y(edge, point.y));
        crossings.filter(|&x| x <= point.x).count() % 2 == 1
    }

    pub fn area(&self) -> f64 {
        let mut areas = self.rings.iter().map(|ring| signed_area(ring).abs());
        areas.next().unwrap_or(0.0) - areas.sum::<f64>()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec2,
    pub max: DVec2,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        let empty = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };
        points.into_iter().fold(empty, |bounds, point| Self {
            min: bounds.min.min(point),
            max: bounds.max.max(point),
        })
    }

    /// Of its edge, once that has been moved point by point.
    pub fn moved(self, way: impl Fn(DVec2) -> DVec2) -> Self {
        Self::around(self.rim().into_iter().flatten().map(way))
    }

    /// Points along its west, south, east and north sides.
    pub fn rim(self) -> [[DVec2; 9]; 4] {
        let sides = [
            (self.min, DVec2::Y),
            (self.min, DVec2::X),
            (self.max, DVec2::NEG_Y),
            (self.max, DVec2::NEG_X),
        ];
        sides.map(|(from, along)| {
            std::array::from_fn(|step| from + along * self.size() * step as f64 / 8.0)
        })
    }

    pub fn within(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn contains(self, point: DVec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub fn length_within(self, [from, to]: [DVec2; 2]) -> f64 {
        let [first, second] = [self.min, self.max].map(|corner| (corner - from) / (to - from));
        let (enters, leaves) =
            (first.min(second).max_element().max(0.0), first.max(second).min_element().min(1.0));
        (leaves - enters).max(0.0) * from.distance(to)
    }

    pub fn centre(self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }
}

impl std::fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Degrees need more decimals.
        let steps = if self.size().max_element() < 3.0 { 1e5 } else { 100.0 };
        let [min, max] = [self.min, self.max].map(|corner| (corner * steps).round() / steps);
        write!(formatter, "x {} to {}, y {} to {}", min.x, max.x, min.y, max.y)
    }
}

pub fn ring_edges(ring: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> + '_ {
    (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]])
}

pub fn segments(line: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> + '_ {
    line.windows(2).map(|pair| [pair[0], pair[1]])
}

pub fn length(line: &[DVec2]) -> f64 {
    segments(line).map(|[from, to]| from.distance(to)).sum()
}

/// Positive for a ring that runs anticlockwise.
pub fn signed_area(ring: &[DVec2]) -> f64 {
    ring_edges(ring).map(|[a, b]| (a - ring[0]).perp_dot(b - ring[0])).sum::<f64>() / 2.0
}

/// Where a segment crosses a horizontal line. Half open, so that a shared corner counts once.
pub fn crossing_at_y([a, b]: [DVec2; 2], y: f64) -> Option<f64> {
    ((a.y <= y) != (b.y <= y)).then(|| a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x))
}

pub fn nearest_on_segment([a, b]: [DVec2; 2], point: DVec2) -> DVec2 {
    let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    a + (b - a) * along.clamp(0.0, 1.0)
}

pub fn nearest_of(candidates: impl IntoIterator<Item = DVec2>, point: DVec2) -> Option<DVec2> {
    candidates
        .into_iter()
        .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
}

pub fn nearest_on(edges: impl Iterator<Item = [DVec2; 2]>, point: DVec2) -> Option<DVec2> {
    nearest_of(edges.map(|edge| nearest_on_segment(edge, point)), point)
}

pub fn distance_to(edges: impl Iterator<Item = [DVec2; 2]>, point: DVec2) -> f64 {
    nearest_on(edges, point).map_or(f64::INFINITY, |nearest| nearest.distance(point))
}

/// The same line, with points added so that none is further than `step` from the next.
pub fn subdivide(line: &[DVec2], step: f64) -> Vec<DVec2> {
    let mut points = Vec::from_iter(line.first().copied());
    for [from, to] in segments(line) {
        let pieces = (from.distance(to) / step).ceil() as usize;
        points.extend((1..=pieces).map(|piece| from.lerp(to, piece as f64 / pieces as f64)));
    }
    points
}

/// Douglas and Peucker: drops the points that lie within `tolerance` of the rest.
pub fn simplify(line: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let mut keep = vec![false; line.len()];
    let mut spans = Vec::from_iter(line.len().checked_sub(1).map(|last| (0, last)));
    while let Some((first, last)) = spans.pop() {
        (keep[first], keep[last]) = (true, true);
        let offset = |index: usize| {
            nearest_on_segment([line[first], line[last]], line[index]).distance(line[index])
        };
        let furthest = (first + 1..last).max_by(|&a, &b| offset(a).total_cmp(&offset(b)));
        if let Some(index) = furthest.filter(|&index| offset(index) > tolerance) {
            spans.extend([(first, index), (index, last)]);
        }
    }
    line.iter().zip(keep).filter_map(|(&point, kept)| kept.then_some(point)).collect()
}

/// A closed line around a circle.
pub fn circle(centre: DVec2, radius: f64) -> Vec<DVec2> {
    const SIDES: usize = 48;
    let corner = |index| DVec2::from_angle(std::f64::consts::TAU * index as f64 / SIDES as f64);
    (0..=SIDES).map(|index| centre + radius * corner(index % SIDES)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec2;

    #[test]
    fn a_courtyard_is_outside_its_building() {
        let mut rings = vec![circle(DVec2::ZERO, 10.0), circle(DVec2::ZERO, 4.0)];
        rings[1].reverse();
        let building = Polygon::new(rings);
        assert!(building.contains(dvec2(7.0, 0.0)));
        assert!(!building.contains(dvec2(1.0, 0.0)));
        assert!((building.area() / (84.0 * std::f64::consts::PI) - 1.0).abs() < 0.01);
    }

    #[test]
    fn simplifying_keeps_corners_and_drops_wobble() {
        let line = [(0.0, 0.0), (5.0, 0.1), (10.0, 0.0), (10.0, 10.0)].map(DVec2::from);
        assert_eq!(simplify(&line, 0.5), [line[0], line[2], line[3]]);
    }
}
