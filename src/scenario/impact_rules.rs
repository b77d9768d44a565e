//! The author's rules for turning water into harm, and sandbags into effort.

use super::Series;
use super::file::Impact;
use super::series::Quantity;
use crate::base::error::Result;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::ron_file::Place;
use serde::Deserialize;

const DEFAULT_CURVE: &[u8] = include_bytes!("../../assets/depth_damage.csv");

#[derive(Clone, Debug)]
pub struct ImpactRules {
    /// A building counts as flooded when the water against it is deeper than this.
    pub flooded_above: f32,
    /// The share of a building's value that is lost, by depth.
    pub damage_curve: Series,
    pub value_per_m2: Option<f64>,
    pub currency: String,
    pub sandbags: BagRule,
}

/// A stack is one bag wide on top and widens towards the ground.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BagRule {
    /// Length, width and thickness of a laid bag.
    pub bag: (f64, f64, f64),
    pub base_per_height: f64,
    pub kg_per_bag: f64,
    /// Filled, carried and laid.
    pub bags_per_person_hour: f64,
}

impl Default for BagRule {
    fn default() -> Self {
        Self {
            bag: (0.5, 0.25, 0.1),
            base_per_height: 1.5,
            kg_per_bag: 20.0,
            bags_per_person_hour: 12.0,
        }
    }
}

impl BagRule {
    pub fn bags(&self, length: f64, height: f64) -> u64 {
        let (bag_length, bag_width, bag_thickness) = self.bag;
        let base = (self.base_per_height * height).max(bag_width);
        let section = height * (bag_width + base) / 2.0;
        (length * section / (bag_length * bag_width * bag_thickness)).ceil() as u64
    }
}

impl ImpactRules {
    pub(super) fn load(impact: &Impact, folder: &Folder, place: Place) -> Result<Self> {
        let rule = impact.sandbags;
        let amounts = [rule.bag.0, rule.bag.1, rule.bag.2, rule.base_per_height, rule.kg_per_bag];
        let others = [rule.bags_per_person_hour, impact.value_per_m2.unwrap_or(1.0)];
        let flooded_above = impact.flooded_above.unwrap_or(0.05);
        let sound = |value: &f64| *value > 0.0 && value.is_finite();
        let all_sound = amounts.iter().chain(&others).all(sound) && sound(&flooded_above.into());
        place.require(all_sound, "every amount in `impact` must be above 0")?;
        let damage_curve = match &impact.damage_curve {
            Some(curve) => curve.load(Quantity::Damage, folder, &mut None, place)?,
            None => Series::from_csv(
                &Input::embedded("curve", DEFAULT_CURVE),
                Quantity::Damage,
                &mut None,
            )?,
        };
        let currency = impact.currency.clone().unwrap_or_default();
        Ok(Self {
            flooded_above,
            damage_curve,
            value_per_m2: impact.value_per_m2,
            currency,
            sandbags: rule,
        })
    }
}
