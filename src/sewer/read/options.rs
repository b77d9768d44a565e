//! The `[OPTIONS]` section.

use super::units::Units;
use crate::base::error::Result;
use crate::formats::dates::DAY;
use crate::formats::swmm_input::Sections;
use crate::sewer::network::Settings;

/// SWMM's own, which is 1 January 2004.
const USUAL_START: f64 = 12_418.0 * DAY;

pub struct Options {
    pub units: Units,
    pub settings: Settings,
    pub has_level_offsets: bool,
    pub least_slope: f64,
    /// Pipes are lengthened until a wave takes this long to pass them.
    pub lengthening_step: f64,
    pub uses_darcy: bool,
    pub infiltration: String,
    pub ignores_rain: bool,
    pub left_out: Vec<&'static str>,
}

impl Options {
    pub fn read(sections: &Sections) -> Result<Self> {
        let find = |name: &str| {
            sections.rows("OPTION").filter(|row| row.is(0, name) && row.words.len() > 1).last()
        };
        let word = |name: &str| find(name).map_or(String::new(), |row| row.capitals(1));
        let amount = |name: &str| find(name).map_or(Ok(0.0), |row| row.amount(1));
        let seconds =
            |name: &str, unit, default| find(name).map_or(Ok(default), |row| row.seconds(1, unit));
        let date = |name: &str, default: f64| {
            find(name).map_or(Ok(default), |row| {
                row.date(1).ok_or_else(|| row.error("this is no date. Write it as month/day/year"))
            })
        };
        let units =
            find("FLOW_UNITS").map_or(Ok(Units::NAMED[0].1), |row| row.choose(1, &Units::NAMED))?;
        let first_day = date("START_DATE", USUAL_START)?;
        let start = first_day + seconds("START_TIME", 3600.0, 0.0)?;
        let duration = date("END_DATE", first_day)? + seconds("END_TIME", 3600.0, DAY)? - start;
        let report_from = date("REPORT_START_DATE", first_day)?
            + seconds("REPORT_START_TIME", 3600.0, 0.0)?
            - start;
        let report_step = seconds("REPORT_STEP", 3600.0, 900.0)?;
        let routing_step = seconds("ROUTING_STEP", 1.0, 20.0)?;
        let rules = [
            (
                ["END_DATE", "END_TIME"],
                duration > 0.0,
                "the run ends before it starts. Correct END_DATE and END_TIME",
            ),
            (
                ["END_DATE", "START_DATE"],
                duration <= 3660.0 * DAY,
                "the run is over ten years long. Shorten it",
            ),
            (
                ["REPORT_STEP", "END_DATE"],
                duration <= report_step * 1e6,
                "there are over a million reports. Make REPORT_STEP longer",
            ),
            (["ROUTING_STEP"; 2], routing_step > 0.0, "make ROUTING_STEP above 0"),
        ];
        for (names, holds, rule) in rules {
            if let Some(row) =
                names.into_iter().chain(["START_TIME"]).find_map(find).filter(|_| !holds)
            {
                return Err(row.error(rule));
            }
        }

        let shaft_area = amount("MIN_SURFAREA")? * units.length.powi(2);
        let settings = Settings {
            start,
            duration,
            report_from: report_from.max(0.0),
            report_step,
            routing_step,
            rule_step: seconds("RULE_STEP", 3600.0, 0.0)?.max(routing_step),
            allows_ponding: word("ALLOW_PONDING") == "YES",
            shaft_area: if shaft_area > 0.0 { shaft_area } else { 1.167 },
            inertia: match word("INERTIAL_DAMPING").as_str() {
                "NONE" => Some(1.0),
                "FULL" => Some(0.0),
                _ => None,
            },
            limits_flow_by: ["FROUDE", "SLOPE"]
                .map(|other| ![other, "NONE"].contains(&word("NORMAL_FLOW_LIMITED").as_str())),
            evaporation: [0.0; 12],
        };
        let is_dynamic = ["", "DYNWAVE", "DW"].contains(&word("FLOW_ROUTING").as_str());
        Ok(Self {
            units,
            settings,
            has_level_offsets: word("LINK_OFFSETS") == "ELEVATION",
            least_slope: amount("MIN_SLOPE")? / 100.0,
            lengthening_step: seconds("LENGTHENING_STEP", 1.0, 0.0)?.min(routing_step),
            uses_darcy: word("FORCE_MAIN_EQUATION") == "D-W",
            infiltration: word("INFILTRATION"),
            ignores_rain: word("IGNORE_RAINFALL") == "YES",
            left_out: Vec::from_iter(
                (!is_dynamic).then_some("kinematic or steady routing (the flow is a dynamic wave)"),
            ),
        })
    }
}
