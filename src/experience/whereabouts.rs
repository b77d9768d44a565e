//! Where the visitor is meant to be. Each display takes them there in its own way.

use glam::DVec2;
use serde::Deserialize;

/// Of the model that someone who leaves the street looks down on, in metres.
const NEIGHBOURHOOD: f64 = 300.0;
pub const EYE_HEIGHT: f64 = 1.65;

/// `facing` is in degrees clockwise from north, and `tilt` in degrees downwards.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub enum Viewpoint {
    #[default]
    Overview,
    /// The town as a model, of which this many metres fill the view.
    Table {
        at: DVec2,
        width: f64,
        #[serde(default)]
        facing: f64,
        #[serde(default = "usual_tilt")]
        tilt: f64,
    },
    /// At life size.
    Street {
        at: DVec2,
        #[serde(default)]
        facing: f64,
        #[serde(default = "eye_height")]
        height: f64,
    },
}

fn usual_tilt() -> f64 {
    38.0
}

fn eye_height() -> f64 {
    EYE_HEIGHT
}

impl Viewpoint {
    pub fn at(self) -> Option<DVec2> {
        match self {
            Self::Overview => None,
            Self::Table { at, .. } | Self::Street { at, .. } => Some(at),
        }
    }

    pub fn is_street(self) -> bool {
        matches!(self, Self::Street { .. })
    }

    pub fn is_sound(self) -> bool {
        match self {
            Self::Overview => true,
            Self::Table { at, width, facing, tilt } => {
                at.is_finite()
                    && (1e-3..1e7).contains(&width)
                    && facing.is_finite()
                    && tilt.abs() <= 90.0
            }
            Self::Street { at, facing, height } => {
                at.is_finite() && facing.is_finite() && height.abs() < 1e4
            }
        }
    }

    pub fn placed(mut self, place: impl Fn(DVec2) -> DVec2) -> Self {
        if let Self::Table { at, .. } | Self::Street { at, .. } = &mut self {
            *at = place(*at);
        }
        self
    }

    pub fn to_ron(self, decimals: usize) -> String {
        let place = |at: DVec2, facing: f64| {
            format!(
                "at: ({:.decimals$}, {:.decimals$}), facing: {:.0}",
                at.x,
                at.y,
                facing.rem_euclid(360.0)
            )
        };
        match self {
            Self::Overview => "Overview".into(),
            Self::Table { at, width, facing, tilt } => {
                format!("Table({}, width: {:.0}, tilt: {tilt:.0})", place(at, facing), width.ceil())
            }
            Self::Street { at, facing, height: EYE_HEIGHT } => {
                format!("Street({})", place(at, facing))
            }
            Self::Street { at, facing, height } => {
                format!("Street({}, height: {height})", place(at, facing))
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Whereabouts {
    pub home: Viewpoint,
    pub now: Viewpoint,
    /// Degrees a second by which a tour would have the view circle.
    pub turn: f64,
    /// Someone who chose the move goes on facing the way that they were.
    pub keeps_heading: bool,
    pub is_seated: bool,
    /// Each counts up, so that a display can tell that it has something to do.
    pub moves: u64,
    pub recentrings: u64,
}

impl Whereabouts {
    pub fn go_home(&mut self, home: Viewpoint, turn: f64) {
        *self =
            Self { home, now: home, turn, keeps_heading: false, moves: self.moves + 1, ..*self };
    }

    pub(super) fn stand(&mut self, at: DVec2) {
        let now = Viewpoint::Street { at, facing: 0.0, height: EYE_HEIGHT };
        *self = Self { now, turn: 0.0, keeps_heading: true, moves: self.moves + 1, ..*self };
    }

    pub(super) fn leave_street(&mut self) {
        match self.now {
            Viewpoint::Street { at, .. } if self.home.is_street() => {
                let now =
                    Viewpoint::Table { at, width: NEIGHBOURHOOD, facing: 0.0, tilt: usual_tilt() };
                *self = Self { now, keeps_heading: true, moves: self.moves + 1, ..*self };
            }
            Viewpoint::Street { .. } => self.go_home(self.home, 0.0),
            _ => {}
        }
    }
}
