//! The parts of the look, each of which can be left out.

use super::Quality;

/// shaders/render/scene.wgsl has the same bits, as far as `Cutaway`.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Effect {
    Fresnel,
    Glitter,
    Reflection,
    Refraction,
    Absorption,
    Caustics,
    Ripples,
    Waves,
    Foam,
    Shadows,
    Occlusion,
    Haze,
    ToneMapping,
    Facades,
    WetMark,
    Surroundings,
    /// Slopes and shores for each pixel, soft shadows, and foam that trails.
    #[value(skip)]
    FineLighting,
    Imagery,
    #[value(skip)]
    Arrows,
    #[value(skip)]
    Contours,
    #[value(skip)]
    Cutaway,
    Driftwood,
    Rain,
    Murk,
    Figures,
    Multisampling,
    /// Both eyes in one pass
    Multiview,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effects(pub u32);

impl Effects {
    pub const ALL: Self = Self(u32::MAX);

    pub fn of(quality: Quality) -> Self {
        use Effect::*;
        Self::ALL.without(match quality {
            Quality::Low => {
                &[Reflection, Refraction, Caustics, Waves, Driftwood, FineLighting, Multisampling]
            }
            Quality::Medium => &[Refraction, Caustics],
            Quality::High => &[],
        })
    }

    pub fn has(self, effect: Effect) -> bool {
        self.0 >> effect as u32 & 1 == 1
    }

    pub fn without(self, effects: &[Effect]) -> Self {
        Self(effects.iter().fold(self.0, |bits, &effect| bits & !(1 << effect as u32)))
    }

    /// Keeps an effect only if it is wanted.
    pub fn limited(self, effect: Effect, is_wanted: bool) -> Self {
        if is_wanted { self } else { self.without(&[effect]) }
    }
}
