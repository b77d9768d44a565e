//! What people build against a flood, in a scenario's defences and in plans alike.

use super::World;
use super::area::Shape;
use super::site::Site;
use crate::base::error::Result;
use crate::base::geometry::{self, Bounds};
use crate::base::words::did_you_mean;
use crate::formats::folder::Folder;
use crate::formats::ron_file::Place;
use glam::DVec2;
use serde::{Deserialize, Serialize};

const MAX_HEIGHT: f64 = 500.0;
const MAX_LENGTH: f64 = 1e6;

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Measure {
    Sandbags {
        line: Vec<DVec2>,
        height: f64,
        #[serde(default)]
        built_at: f64,
    },
    Wall {
        line: Vec<DVec2>,
        crest: Crest,
        #[serde(default)]
        built_at: f64,
    },
    Earthwork {
        line: Vec<DVec2>,
        width: f64,
        change: Change,
        #[serde(default)]
        built_at: f64,
    },
    Basin {
        area: Shape,
        depth: f64,
        #[serde(default)]
        built_at: f64,
    },
    Breach {
        at: DVec2,
        width: f64,
        #[serde(default, alias = "built_at")]
        starts_at: f64,
        #[serde(default)]
        takes: f64,
    },
    /// By its id, or else the one nearest to `at`.
    BlockPipe {
        #[serde(default)]
        pipe: String,
        at: Option<DVec2>,
        #[serde(default)]
        built_at: f64,
    },
    SealManhole {
        #[serde(default)]
        manhole: String,
        at: Option<DVec2>,
        #[serde(default)]
        built_at: f64,
    },
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Crest {
    AboveGround(f64),
    Level(f64),
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Change {
    By(f64),
    To(f64),
}

impl Measure {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Sandbags { .. } => "sandbags",
            Self::Wall { .. } => "wall",
            Self::Earthwork { change: Change::By(..0.0), .. } => "trench",
            Self::Earthwork { change: Change::By(_), .. } => "levee",
            Self::Earthwork { .. } => "earthwork",
            Self::Basin { .. } => "basin",
            Self::Breach { .. } => "breach",
            Self::BlockPipe { .. } => "blocked pipe",
            Self::SealManhole { .. } => "sealed manhole",
        }
    }

    /// When it first affects the water.
    pub fn starts_at(&self) -> f64 {
        match *self {
            Self::Sandbags { built_at, .. }
            | Self::Wall { built_at, .. }
            | Self::Earthwork { built_at, .. }
            | Self::Basin { built_at, .. }
            | Self::BlockPipe { built_at, .. }
            | Self::SealManhole { built_at, .. }
            | Self::Breach { starts_at: built_at, .. } => built_at,
        }
    }

    pub fn is_in_sewer(&self) -> bool {
        matches!(self, Self::BlockPipe { .. } | Self::SealManhole { .. })
    }

    /// The line and crest of a measure that stands on cell faces.
    pub fn barrier(&self) -> Option<(&[DVec2], Crest)> {
        match self {
            Self::Sandbags { line, height, .. } => Some((line, Crest::AboveGround(*height))),
            Self::Wall { line, crest, .. } => Some((line, *crest)),
            _ => None,
        }
    }

    /// Its line, or the closed lines around its area.
    pub fn outlines(&self) -> Vec<Vec<DVec2>> {
        match self {
            Self::Sandbags { line, .. }
            | Self::Wall { line, .. }
            | Self::Earthwork { line, .. } => {
                vec![line.clone()]
            }
            Self::Basin { area, .. } => {
                let rings = area.polygons().into_iter().flat_map(|polygon| polygon.rings);
                rings.map(|ring| ring.iter().chain(ring.first()).copied().collect()).collect()
            }
            Self::Breach { at, width, .. } => vec![geometry::circle(*at, width / 2.0)],
            Self::BlockPipe { at, .. } | Self::SealManhole { at, .. } => {
                vec![geometry::circle(at.unwrap_or_default(), 2.5)]
            }
        }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.outlines().into_iter().flatten())
    }

    pub fn shift(&mut self, by: DVec2) {
        if !self.is_in_sewer() {
            *self = self.moved(&|at| at + by);
        }
    }

    pub fn moved(&self, way: &dyn Fn(DVec2) -> DVec2) -> Self {
        let mut moved = self.clone();
        match &mut moved {
            Self::Sandbags { line, .. }
            | Self::Wall { line, .. }
            | Self::Earthwork { line, .. } => {
                line.iter_mut().for_each(|point| *point = way(*point))
            }
            Self::Basin { area, .. } => area.move_by(way),
            Self::Breach { at, .. } => *at = way(*at),
            Self::BlockPipe { at, .. } | Self::SealManhole { at, .. } => *at = at.map(way),
        }
        moved
    }

    /// From a file's coordinates into metres, with its area read from a file if need be, and
    /// checked. Without a world, all is checked but where it lies.
    pub fn resolve(&self, folder: &Folder, world: Option<&World>, place: Place) -> Result<Self> {
        let anywhere = || Site {
            folder,
            map: Default::default(),
            extent: Bounds { min: DVec2::MIN, max: DVec2::MAX },
        };
        let site = world.map_or_else(anywhere, |world| world.site(folder));
        let placed = match self {
            Self::Basin { area, depth, built_at } => {
                Self::Basin { area: area.placed(&site, place)?, depth: *depth, built_at: *built_at }
            }
            other => other.moved(&|at| site.map.to_metres(at)),
        };
        placed.checked(&site, world, place)
    }

    /// Of one that is in metres already.
    pub fn checked(&self, site: &Site, world: Option<&World>, place: Place) -> Result<Self> {
        let is_live = world.is_none_or(|world| world.replay.is_none());
        place.require(is_live, "another model's results cannot be changed. A plan needs a live scenario, without `results`")?;
        let what = format!("the {}", self.kind());
        let size = |name: &str, value: f64, most: f64| {
            let rule =
                format!("the {name} of {what} is {value}. Make it above 0 and at most {most} m");
            place.require(value > 0.0 && value <= most, rule)
        };
        let level = |value: f64| {
            place.require(value.abs() < 1e4, format!("{value} m cannot be right for {what}"))
        };
        let time = |value: f64| {
            let rule = format!("times of {what} are seconds from the start. Make them 0 or more");
            place.require(value >= 0.0 && value.is_finite(), rule)
        };
        time(self.starts_at())?;
        match *self {
            Self::Sandbags { height, .. }
            | Self::Wall { crest: Crest::AboveGround(height), .. } => {
                size("height", height, MAX_HEIGHT)?;
            }
            Self::Wall { crest: Crest::Level(crest), .. } => level(crest)?,
            Self::Earthwork { width, change: Change::By(value) | Change::To(value), .. } => {
                size("width", width, MAX_LENGTH).and(level(value))?;
            }
            Self::Basin { ref area, depth, .. } => {
                size("depth", depth, MAX_HEIGHT)?;
                return area.check(site, place, &what).map(|()| self.clone());
            }
            Self::Breach { width, takes, .. } => {
                size("width", width, MAX_LENGTH).and(time(takes))?
            }
            Self::BlockPipe { .. } | Self::SealManhole { .. } => {
                return world.map_or(Ok(self.clone()), |world| {
                    self.in_sewer(world).map_err(|why| place.error(why))
                });
            }
        }
        let length = geometry::length(&self.outlines()[0]);
        place.require(
            length > 0.0,
            format!("the line of {what} needs two or more different points"),
        )?;
        let bounds = self.bounds();
        place.require(bounds.overlaps(site.extent), site.outside(&what, bounds.centre()))?;
        let too_long =
            format!("the line of {what} is over 1,000 km long. Look for a mistyped point");
        place.require(length <= MAX_LENGTH, too_long)?;
        Ok(self.clone())
    }

    /// The same, with both the id and the place of its pipe or manhole.
    pub fn in_sewer(&self, world: &World) -> Result<Self, String> {
        let sewer = world.sewer.as_ref().filter(|sewer| sewer.recording.is_none());
        let sewer = sewer
            .ok_or(format!("the {} needs a scenario with a simulated `sewer`", self.kind()))?;
        let network = &sewer.network;
        let missing = |id: &str, known: Vec<&str>| {
            let hint = did_you_mean(id, known)
                .unwrap_or("Give its id in the network, or its place as `at`".into());
            format!("the sewer has no `{id}` for the {}. {hint}", self.kind())
        };
        Ok(match *self {
            Self::BlockPipe { ref pipe, at, built_at } => {
                let index = if pipe.is_empty() {
                    at.and_then(|at| Some(sewer.link_near(at)?.0))
                } else {
                    network.link_named(pipe)
                };
                let link = &network.links[index.ok_or_else(|| {
                    missing(pipe, network.links.iter().map(|link| &*link.id).collect())
                })?];
                let middle = network
                    .line_of(link)
                    .map(|line| line[line.len() / 2 - 1].midpoint(line[line.len() / 2]));
                Self::BlockPipe { pipe: link.id.clone(), at: middle, built_at }
            }
            Self::SealManhole { ref manhole, at, built_at } => {
                let index = if manhole.is_empty() {
                    at.and_then(|at| Some(sewer.manhole_near(at)?.0))
                } else {
                    network.node_named(manhole)
                };
                let node = &network.nodes[index.ok_or_else(|| {
                    missing(manhole, network.nodes.iter().map(|node| &*node.id).collect())
                })?];
                Self::SealManhole { manhole: node.id.clone(), at: node.at, built_at }
            }
            _ => self.clone(),
        })
    }
}
