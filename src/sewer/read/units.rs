//! The flow unit of a SWMM file decides all its other units.

use crate::sewer::FOOT;

/// Each is how many SI units there are in one of the file's.
#[derive(Clone, Copy)]
pub struct Units {
    pub flow: f64,
    pub length: f64,
    /// Of rain and of hollows: an inch or a millimetre.
    pub rain: f64,
    /// Of land: an acre or a hectare.
    pub land: f64,
}

const GALLON: f64 = 0.003_785_411_784;

const fn customary(flow: f64) -> Units {
    Units { flow, length: FOOT, rain: 0.0254, land: 4_046.856_422_4 }
}

const fn metric(flow: f64) -> Units {
    Units { flow, length: 1.0, rain: 0.001, land: 1e4 }
}

impl Units {
    /// In the order in which output files number them.
    pub const NAMED: [(&str, Self); 6] = [
        ("CFS", customary(FOOT * FOOT * FOOT)),
        ("GPM", customary(GALLON / 60.0)),
        ("MGD", customary(GALLON * 1e6 / 86_400.0)),
        ("CMS", metric(1.0)),
        ("LPS", metric(1e-3)),
        ("MLD", metric(1e3 / 86_400.0)),
    ];

    pub fn numbered(number: u32) -> Option<Self> {
        Self::NAMED.get(number as usize).map(|(_, units)| *units)
    }
}
