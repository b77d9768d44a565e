//! How the flood is shown, and the colour scales that go with it.

use crate::base::phrases::say;
use crate::base::words::{Units, clock};
use crate::scenario::World;
use crate::solver::ARRIVAL_DEPTH;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, clap::Args)]
#[serde(default, deny_unknown_fields)]
pub struct Style {
    #[arg(skip)]
    pub layer: Layer,
    /// What the water looks like
    #[arg(long, value_enum, default_value_t)]
    pub water: WaterLook,
    /// Arrows along the flow
    #[arg(long)]
    pub arrows: bool,
    /// A line for every 0.25 m of depth
    #[arg(long)]
    pub contours: bool,
    /// Open the ground along the sewer
    #[arg(long)]
    pub cutaway: bool,
    /// What the colour of the water in the pipes shows
    #[arg(long, value_enum, default_value_t)]
    pub pipes: PipeColours,
    /// Steps by which the cut is wider than usual, from -4 to 4
    #[arg(long, default_value_t, allow_hyphen_values = true, value_parser = -4..=4)]
    pub cut_width: i64,
    /// Steps by which the cut reaches further than usual, from -4 to 4
    #[arg(long, default_value_t, allow_hyphen_values = true, value_parser = -4..=4)]
    pub cut_reach: i64,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, clap::ValueEnum)]
pub enum PipeColours {
    #[default]
    Fullness,
    Depth,
    Speed,
}

impl PipeColours {
    pub fn title(self) -> &'static str {
        match self {
            Self::Fullness => "How full",
            Self::Depth => "Depth",
            Self::Speed => "Speed",
        }
    }

    pub fn bands(self, world: &World) -> Vec<Band> {
        let fullness = [
            (0.0, BLUES[1], "to half full"),
            (0.5, BLUES[3], "over half full"),
            (0.98, FIRE[2], "full"),
            (2.0, FIRE[3], "spilling"),
        ];
        match self {
            Self::Fullness => fullness
                .map(|(from, colour, label)| Band { from, colour, label: say!(label) })
                .into(),
            Self::Depth => Layer::Depth.bands(world),
            Self::Speed => Layer::Speed.bands(world),
        }
    }
}

/// shaders/render/scene.wgsl counts on this order.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, clap::ValueEnum)]
pub enum Layer {
    /// The flood as it would look
    #[default]
    Scene,
    Depth,
    Speed,
    /// Hazard to people
    Hazard,
    /// The greatest depth of the whole event
    MaxDepth,
    /// When the water arrives
    Arrival,
    /// Where the plan makes the greatest depth better or worse
    Difference,
    /// Buildings by the share of their value that is lost
    Damage,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, clap::ValueEnum)]
pub enum WaterLook {
    /// Light where it is shallow, and dark where it is deep
    #[default]
    ByDepth,
    Muddy,
    Clear,
}

/// One colour of a scale, from its value up to the next band's.
#[derive(Clone, Debug)]
pub struct Band {
    pub from: f32,
    /// sRGB.
    pub colour: [u8; 3],
    pub label: String,
}

// Each scale runs from light to dark, so that it reads in any colour vision.
const BLUES: [[u8; 3]; 5] =
    [[176, 220, 240], [116, 186, 228], [62, 144, 208], [30, 100, 176], [16, 58, 124]];
const PURPLES: [[u8; 3]; 5] =
    [[200, 226, 236], [150, 178, 216], [138, 122, 190], [132, 62, 160], [84, 12, 96]];
const FIRE: [[u8; 3]; 5] =
    [[250, 232, 160], [246, 184, 96], [232, 116, 64], [190, 44, 56], [110, 12, 52]];

impl Layer {
    pub fn title(self) -> &'static str {
        match self {
            Self::Scene => "The flood",
            Self::Depth => "Depth",
            Self::Speed => "Speed",
            Self::Hazard => "Hazard to people",
            Self::MaxDepth => "Greatest depth",
            Self::Arrival => "Arrival time",
            Self::Difference => "Better or worse",
            Self::Damage => "Building damage",
        }
    }

    /// Whether it shows the whole event on the ground, in place of the water of the moment.
    pub fn is_overlay(self) -> bool {
        matches!(self, Self::MaxDepth | Self::Arrival | Self::Difference)
    }

    pub fn is_of_whole_event(self) -> bool {
        self.is_overlay() || self == Self::Damage
    }

    pub fn bands(self, world: &World) -> Vec<Band> {
        let scale = |starts: &[f32], colours: &[[u8; 3]], labels: &[&str]| {
            let band = |((&from, &colour), label): ((_, _), &&str)| Band {
                from,
                colour,
                label: say!(label),
            };
            starts.iter().zip(colours).zip(labels).map(band).collect()
        };
        let (steps, unit) = match world.units {
            Units::Metres => ([0.25, 0.5, 1.0, 2.0], 1.0),
            Units::Feet => ([1.0, 2.0, 3.0, 6.0], world.units.metres()),
        };
        let steps = steps.map(|step| step * unit);
        let stepped = |first: f32, colours: [[u8; 3]; 5], words: fn(Units, f64) -> String| {
            let band = |index: usize| Band {
                from: index.checked_sub(1).map_or(first, |before| steps[before] as f32),
                colour: colours[index],
                label: steps
                    .get(index)
                    .map_or(say!("over {}", words(world.units, steps[3])), |&step| {
                        say!("to {}", words(world.units, step))
                    }),
            };
            (0..colours.len()).map(band).collect()
        };
        match self {
            Self::Scene => Vec::new(),
            Self::Depth => stepped(0.0, BLUES, Units::length),
            Self::MaxDepth => stepped(ARRIVAL_DEPTH, BLUES, Units::length),
            Self::Speed => stepped(0.0, PURPLES, Units::speed),
            Self::Hazard => {
                let labels = ["caution", "danger for some", "danger for most", "danger for all"];
                scale(&[0.0, 0.75, 1.25, 2.0], &[FIRE[0], FIRE[1], FIRE[3], FIRE[4]], &labels)
            }
            Self::Damage => scale(
                &[1e-6, 0.1, 0.2, 0.35, 0.5],
                &FIRE,
                &["to 10 %", "to 20 %", "to 35 %", "to 50 %", "over 50 %"],
            ),
            Self::Difference => scale(
                &[f32::MIN, -0.25, 0.0, 0.25],
                &[[0, 128, 140], [140, 204, 206], [244, 176, 176], [200, 40, 72]],
                &[
                    &say!("over {} lower", world.units.length(0.25)),
                    "lower",
                    "higher",
                    &say!("over {} higher", world.units.length(0.25)),
                ],
            ),
            Self::Arrival => {
                let ends = [0.1, 0.25, 0.45, 0.7, 1.0].map(|share| share * world.duration);
                let band = |index: usize| Band {
                    from: index.checked_sub(1).map_or(0.0, |before| ends[before] as f32),
                    colour: FIRE[4 - index],
                    label: say!("by {}", clock(ends[index])),
                };
                (0..ends.len()).map(band).collect()
            }
        }
    }
}
