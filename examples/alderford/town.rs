//! Buildings and trees. Houses grow along the streets, closer and taller towards the market.

use crate::land::{SIZE, WALL, height, noise, north_of_river, smoothstep};
use crate::streets::Street;
use glam::{DVec2, dvec2};
use std::collections::HashSet;

const MARKET: DVec2 = dvec2(570.0, 380.0);

pub struct Building {
    pub name: Option<&'static str>,
    pub outline: Vec<DVec2>,
    pub height: f64,
    pub people: u32,
}

pub struct Town {
    pub buildings: Vec<Building>,
    pub trees: Vec<(DVec2, f64)>,
    /// Each landmark's name, and a point at its door.
    pub places: Vec<(&'static str, DVec2)>,
    /// Square metres that are spoken for.
    taken: HashSet<(i32, i32)>,
    random: fastrand::Rng,
}

/// A rectangle: the middle of its front, the way that it runs back, and its width and depth.
#[derive(Clone, Copy)]
struct Plot {
    front: DVec2,
    back: DVec2,
    size: DVec2,
}

impl Plot {
    /// x runs from −0.5 to 0.5 along the front, and y from 0 to 1 to the back.
    fn point(&self, x: f64, y: f64) -> DVec2 {
        self.front - self.back.perp() * x * self.size.x + self.back * y * self.size.y
    }

    fn squares(&self, margin: f64) -> Vec<(i32, i32)> {
        let counts = ((self.size + 2.0 * margin) * 1.5).ceil();
        let steps = |count: f64| (0..=count as u32).map(move |step| f64::from(step) / count - 0.5);
        let scale = (self.size + 2.0 * margin) / self.size;
        let points = steps(counts.x)
            .flat_map(|x| steps(counts.y).map(move |y| self.point(x * scale.x, 0.5 + y * scale.y)));
        points.map(|point| point.floor().as_ivec2().into()).collect()
    }

    fn outline(&self, corners: &[(f64, f64)]) -> Vec<DVec2> {
        corners.iter().map(|&(x, y)| self.point(x, y)).collect()
    }
}

const BOX: &[(f64, f64)] = &[(-0.5, 0.0), (0.5, 0.0), (0.5, 1.0), (-0.5, 1.0)];
const WINGED: &[(f64, f64)] =
    &[(-0.5, 0.0), (0.5, 0.0), (0.5, 1.0), (0.02, 1.0), (0.02, 0.55), (-0.5, 0.55)];
const COURT: &[(f64, f64)] = &[
    (-0.5, 0.0),
    (0.5, 0.0),
    (0.5, 1.0),
    (0.22, 1.0),
    (0.22, 0.5),
    (-0.22, 0.5),
    (-0.22, 1.0),
    (-0.5, 1.0),
];

impl Town {
    pub fn grow(streets: &[Street]) -> Self {
        let mut town = Self {
            buildings: vec![],
            trees: vec![],
            places: vec![],
            taken: HashSet::new(),
            random: fastrand::Rng::with_seed(7),
        };
        for street in streets {
            for pair in street.line.windows(2) {
                let size = dvec2(street.width, pair[0].distance(pair[1]));
                town.take(
                    Plot { front: pair[0], back: (pair[1] - pair[0]).normalize(), size },
                    0.6,
                );
            }
        }
        town.add_landmarks();
        for (street, side) in
            streets.iter().filter(|street| !street.is_bridge).flat_map(|s| [(s, 1.0), (s, -1.0)])
        {
            town.line_street(street, side);
        }
        town.plant_trees();
        town
    }

    fn take(&mut self, plot: Plot, margin: f64) {
        self.taken.extend(plot.squares(margin));
    }

    fn is_free(&self, plot: Plot) -> bool {
        plot.squares(0.0).iter().all(|square| !self.taken.contains(square))
    }

    fn add_landmarks(&mut self) {
        let landmarks = [
            ("School", (432.0, 322.0), -1.2, (34.0, 22.0), COURT, 7.0, 240),
            ("Care home", (636.0, 352.0), -1.5, (36.0, 24.0), WINGED, 9.0, 56),
            ("Substation", (742.0, 318.0), -1.7, (14.0, 10.0), BOX, 4.0, 0),
            ("Town hall", (536.0, 380.0), 1.65, (28.0, 17.0), BOX, 12.0, 30),
        ];
        for (name, front, facing, size, shape, height, people) in landmarks {
            let plot =
                Plot { front: front.into(), back: DVec2::from_angle(facing), size: size.into() };
            self.take(plot, 7.0);
            self.buildings.push(Building {
                name: Some(name),
                outline: plot.outline(shape),
                height,
                people,
            });
            self.places.push((name, plot.front - plot.back * 2.5));
        }
    }

    fn line_street(&mut self, street: &Street, side: f64) {
        let along: Vec<_> = street
            .line
            .windows(2)
            .flat_map(|pair| (0..5).map(|n| pair[0].lerp(pair[1], f64::from(n) / 5.0)))
            .collect();
        let mut next = 4;
        while let Some(stretch) = along.get(next - 4..next + 5) {
            let urban = smoothstep(400.0, 110.0, stretch[4].distance(MARKET));
            let mut between = |low: f64, high: f64| low + (high - low) * self.random.f64();
            let twist = DVec2::from_angle(between(-0.12, 0.12) * (1.1 - urban));
            let back = twist.rotate((stretch[8] - stretch[0]).normalize().perp() * side);
            let setback = street.width / 2.0 + 2.4 + between(1.0, 7.0) * (1.0 - urban);
            let is_winged = between(0.0, 1.0) < 0.2;
            let size = dvec2(between(9.0, 13.0 + 3.0 * urban), between(7.5, 9.5) + 2.0 * urban)
                + if is_winged { dvec2(2.0, 3.5) } else { DVec2::ZERO };
            let storeys = (between(1.0, 2.5) + 0.9 * urban).floor();
            let is_gap = between(0.0, 1.0)
                > 0.25 + 0.75 * smoothstep(520.0, 130.0, stretch[4].distance(MARKET));
            let plot = Plot { front: stretch[4] + back * setback, back, size };
            if self.suits(plot) && self.is_free(plot) {
                self.take(plot, 1.2 + 3.0 * (1.0 - urban));
                let people = self.random.u32(1..=2 + storeys as u32);
                let outline = plot.outline(if is_winged { WINGED } else { BOX });
                self.buildings.extend((!is_gap).then_some(Building {
                    name: None,
                    outline,
                    height: 0.4 + 2.8 * storeys,
                    people,
                }));
            }
            next += 1;
        }
    }

    fn suits(&self, plot: Plot) -> bool {
        let corners = plot.outline(BOX);
        let heights = corners.iter().map(|&corner| height(corner));
        let fall = heights.clone().fold(f64::MIN, f64::max) - heights.fold(f64::MAX, f64::min);
        let inside = |corner: &DVec2| {
            corner.cmpgt(DVec2::splat(12.0)).all() && corner.cmplt(SIZE - 12.0).all()
        };
        fall < 1.7
            && corners.iter().all(|corner| {
                inside(corner) && !(-60.0..WALL + 8.0).contains(&north_of_river(*corner))
            })
    }

    fn plant_trees(&mut self) {
        for _ in 0..24_000 {
            let at = dvec2(self.random.f64(), self.random.f64()) * (SIZE - 16.0) + 8.0;
            let from_river = north_of_river(at);
            let wood = smoothstep(0.15, 0.5, noise(at, 130.0))
                * smoothstep(260.0, 400.0, at.distance(MARKET));
            let chance =
                if (-30.0..-18.0).contains(&from_river) { 0.3 } else { 0.018 + 0.3 * wood };
            let plot = Plot { front: at - DVec2::Y * 2.0, back: DVec2::Y, size: DVec2::splat(4.0) };
            if self.random.f64() < chance
                && !(-18.0..WALL + 4.0).contains(&from_river)
                && self.is_free(plot)
            {
                self.take(plot, 1.0);
                self.trees.push((at, f64::from(self.random.u8(7..14))));
            }
        }
    }
}
