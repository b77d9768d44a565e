//! The `[CONTROLS]` section.

use super::{Named, Reader};
use crate::base::error::Result;
use crate::formats::swmm_input::Row;
use crate::sewer::rules::{Condition, Quantity, Rule, Setting};
use std::cmp::Ordering;

const SWITCHES: [(&str, f64); 4] = [("ON", 1.0), ("OPEN", 1.0), ("OFF", 0.0), ("CLOSED", 0.0)];
const CLAUSES: &str = "RULE, IF, AND, OR, THEN, ELSE, PRIORITY";

type Relation = fn(Ordering) -> bool;

impl Reader<'_> {
    pub(super) fn read_rules(&self, gauges: &Named<usize>) -> Result<Vec<Rule>> {
        let all = self.sections.rows("CONTROL");
        let variables: Vec<_> = all.clone().filter(|row| row.is(0, "VARIABLE")).collect();
        let expressions: Vec<_> = all.clone().filter(|row| row.is(0, "EXPRESSION")).collect();
        let clauses = all.filter(|row| !row.is(0, "VARIABLE") && !row.is(0, "EXPRESSION"));
        let rows: Vec<_> = clauses.map(|row| spelt_out(row, &variables)).collect();
        let mut rules = Vec::new();
        for rows in rows.chunk_by(|_, next| !next.is(0, "RULE")) {
            let uses = |expression: &Row| {
                rows.iter().any(|row| !row.is(0, "RULE") && row.is(1, expression.word(1)))
            };
            if expressions.iter().copied().any(uses) {
                self.leave_out("control rules with expressions");
            } else {
                rules.push(self.rule(rows, gauges)?);
            }
        }
        Ok(rules)
    }

    fn rule(&self, rows: &[Row], gauges: &Named<usize>) -> Result<Rule> {
        let (mut rule, mut branch) = (Rule::default(), None);
        for row in rows {
            match (row.capitals(0).as_str(), branch, rule.conditions.last_mut()) {
                ("RULE", ..) => {}
                ("PRIORITY", ..) => rule.priority = row.number(1)?,
                ("OR", None, Some(any)) => any.push(self.condition(row, gauges)?),
                ("IF" | "AND", None, _) => rule.conditions.push(vec![self.condition(row, gauges)?]),
                (clause @ ("THEN" | "ELSE" | "AND"), ..) => {
                    let taken = if clause == "AND" {
                        branch.unwrap_or(0)
                    } else {
                        usize::from(clause == "ELSE")
                    };
                    rule.actions[*branch.insert(taken)]
                        .push((*self.links.get(row, 2)?, self.setting(row)?));
                }
                _ => return Err(row.unknown(0, CLAUSES)),
            }
        }
        Ok(rule)
    }

    fn setting(&self, row: &Row) -> Result<Setting> {
        Ok(match row.capitals(5).as_str() {
            "CURVE" => Setting::Curve(self.curve(row, 6)?.clone()),
            "TIMESERIES" => Setting::Timed(self.series(row, 6)?),
            "PID" => Setting::Pid([row.number(6)?, 60.0 * row.amount(7)?, 60.0 * row.amount(8)?]),
            _ => Setting::Fixed(row.choose(5, &SWITCHES).or_else(|_| row.number(5))?),
        })
    }

    fn condition(&self, row: &Row, gauges: &Named<usize>) -> Result<Condition> {
        let (left, unit, at) = self.quantity(row, 1, gauges)?;
        let relations: [(_, Relation); 6] = [
            ("=", Ordering::is_eq),
            ("<>", Ordering::is_ne),
            ("<", Ordering::is_lt),
            ("<=", Ordering::is_le),
            (">", Ordering::is_gt),
            (">=", Ordering::is_ge),
        ];
        let right = match left {
            _ if row.words.len() > at + 2 => self.quantity(row, at + 1, gauges)?.0,
            Quantity::Status(_) => Quantity::Constant(row.choose(at + 1, &SWITCHES)?),
            Quantity::Date => Quantity::Constant(
                row.date(at + 1).ok_or_else(|| row.unknown(at + 1, "dates like 06/29/2012"))?,
            ),
            Quantity::Time | Quantity::ClockTime | Quantity::TimeSwitched(..) => {
                Quantity::Constant(row.seconds(at + 1, unit)?)
            }
            _ => Quantity::Constant(row.number(at + 1)? * unit),
        };
        Ok(Condition { sides: [left, right], accepts: row.choose(at, &relations)?, unit })
    }

    /// With its unit, and the index of the word after it.
    fn quantity(
        &self,
        row: &Row,
        at: usize,
        gauges: &Named<usize>,
    ) -> Result<(Quantity, f64, usize)> {
        use Quantity::*;
        let (length, flow) = (self.units.length, self.units.flow);
        let (quantity, unit) = match row.capitals(at).as_str() {
            "SIMULATION" => {
                let times = [
                    ("TIME", (Time, 3600.0)),
                    ("CLOCKTIME", (ClockTime, 3600.0)),
                    ("DATE", (Date, 1.0)),
                    ("DAY", (Weekday, 1.0)),
                    ("MONTH", (Month, 1.0)),
                    ("DAYOFYEAR", (DayOfYear, 1.0)),
                ];
                return row.choose(at + 1, &times).map(|(quantity, unit)| (quantity, unit, at + 2));
            }
            "GAGE" => row.choose(
                at + 2,
                &[("INTENSITY", (Rain(*gauges.get(row, at + 1)?), self.units.rain / 3600.0))],
            )?,
            "NODE" => {
                let node = *self.nodes.get(row, at + 1)?;
                row.choose(
                    at + 2,
                    &[
                        ("DEPTH", (Depth(node), length)),
                        ("HEAD", (Head(node), length)),
                        ("VOLUME", (Volume(node), length.powi(3))),
                        ("INFLOW", (Inflow(node), flow)),
                    ],
                )?
            }
            _ => {
                let link = *self.links.get(row, at + 1)?;
                row.choose(
                    at + 2,
                    &[
                        ("FLOW", (Flow(link), flow)),
                        ("DEPTH", (FlowDepth(link), length)),
                        ("VELOCITY", (Speed(link), length)),
                        ("STATUS", (Status(link), 1.0)),
                        ("SETTING", (Setting(link), 1.0)),
                        ("TIMEOPEN", (TimeSwitched(link, true), 3600.0)),
                        ("TIMECLOSED", (TimeSwitched(link, false), 3600.0)),
                    ],
                )?
            }
        };
        Ok((quantity, unit, at + 3))
    }
}

/// With each variable on either side of its relation replaced by what it stands for.
fn spelt_out<'a>(row: &Row<'a>, variables: &[&Row<'a>]) -> Row<'a> {
    let is_condition = ["IF", "AND", "OR"].iter().any(|clause| row.is(0, clause));
    let meaning = |index: usize| {
        let is_a_side = index == 1 || row.word(index.max(1) - 1).starts_with(['<', '=', '>']);
        let variable = variables.iter().find(|variable| variable.is(1, row.word(index)));
        let words = variable.filter(|_| is_condition && is_a_side).and_then(|it| it.words.get(3..));
        words.unwrap_or(&row.words[index..=index]).to_vec()
    };
    Row { words: (0..row.words.len()).flat_map(meaning).collect(), ..*row }
}
