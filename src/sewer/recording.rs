//! A sewer's water through time: SWMM's own, from its binary output, or that of a run here.

use super::read::units::Units;
use super::{Flow, Network};
use crate::base::error::Result;
use crate::formats::bytes::Bytes;
use crate::formats::dates::DAY;
use crate::formats::input::Input;
use std::collections::HashMap;

const MAGIC: u32 = 516_114_522;

/// Laid out as [`Flow::readings`] gives them.
pub type Readings = Vec<[f32; 3]>;

pub struct Recording {
    pub times: Vec<f64>,
    pub rows: Vec<Readings>,
}

impl Recording {
    /// The nodes and links that the file does not report stay dry.
    pub fn read(input: &Input, network: &Network) -> Result<Self> {
        let mut bytes = Bytes::of(input);
        if bytes.u32().ok() != Some(MAGIC) {
            return Err(input.error("is no SWMM output file. Name the binary .out, not the .rpt"));
        }
        let (_version, units) = (bytes.u32()?, Units::numbered(bytes.u32()?));
        let units = units.ok_or_else(|| bytes.damaged())?;
        let [catchments, nodes, links] = [bytes.count(4)?, bytes.count(4)?, bytes.count(4)?];
        bytes.offset = input.bytes.len().saturating_sub(24);
        let mut closing = || bytes.u32().map(|value| value as usize);
        let [names, properties, results, periods, failure, magic] =
            [closing()?, closing()?, closing()?, closing()?, closing()?, closing()?];
        if magic != MAGIC as usize || failure != 0 || periods == 0 {
            return Err(input.error("is from a run that did not finish. Run SWMM again"));
        }

        bytes.offset = names;
        let mut name = || {
            let length = bytes.count(1)?;
            Ok(Input { path: input.path.clone(), bytes: bytes.take(length)?.to_vec().into() }
                .text()
                .to_uppercase())
        };
        let names: Vec<String> =
            (0..catchments + nodes + links).map(|_| name()).collect::<Result<_>>()?;
        let node_ids = network.nodes.iter().map(|node| (true, node.id.to_uppercase()));
        let link_ids = network.links.iter().map(|link| (false, link.id.to_uppercase()));
        let known: HashMap<_, usize> = node_ids.chain(link_ids).zip(0..).collect();
        let place = |(index, name): (usize, &String)| {
            let cure = "Give the .inp that it was computed from";
            let missing =
                || input.error(format!("has `{name}`, which the network has not. {cure}"));
            known.get(&(index < nodes, name.clone())).copied().ok_or_else(missing)
        };
        let places: Vec<_> =
            names[catchments..].iter().enumerate().map(place).collect::<Result<_>>()?;

        bytes.offset = properties;
        for objects in [catchments, nodes, links] {
            let count = bytes.count(4)?;
            bytes.take(count.saturating_mul(4 * (objects + 1)))?;
        }
        let mut variables =
            || bytes.count(4).and_then(|count| bytes.take(4 * count).map(|_| count));
        let [of_catchment, of_node, of_link, of_system] =
            [variables()?, variables()?, variables()?, variables()?];
        if of_node < 6 || of_link < 3 || periods.saturating_mul(known.len()) > 200_000_000 {
            return Err(bytes.damaged());
        }

        bytes.offset = results;
        let mut recording = Self { times: Vec::new(), rows: Vec::new() };
        for _ in 0..periods {
            // SWMM counts days from 30 December 1899.
            let time = ((bytes.f64()? - 25_569.0) * DAY - network.settings.start).round();
            if !(recording.times.last().copied().unwrap_or(0.0)..1e10).contains(&time) {
                return Err(input.error("has times before the network's start, or out of order. Give the .inp that it was computed from"));
            }
            bytes.take(4 * catchments * of_catchment)?;
            let mut row = vec![[0.0; 3]; known.len()];
            for (index, &place) in places.iter().enumerate() {
                let values =
                    bytes.take(4 * if index < nodes { of_node } else { of_link })?.as_chunks().0;
                let value = |index: usize, unit: f64| {
                    Some(f32::from_le_bytes(values[index]) * unit as f32)
                        .filter(|value| value.is_finite())
                        .unwrap_or(0.0)
                };
                row[place] = if index < nodes {
                    [value(0, units.length), value(5, units.flow), 0.0]
                } else {
                    [value(0, units.flow), value(1, units.length), value(2, units.length)]
                };
            }
            bytes.take(4 * of_system)?;
            recording.times.push(time);
            recording.rows.push(row);
        }
        Ok(recording)
    }

    /// Runs a sewer alone, to each of its report times. `go_on` is told how far it has come.
    pub fn of(flow: &mut Flow, mut go_on: impl FnMut(f64) -> Result<()>) -> Result<Self> {
        let mut recording =
            Self { times: flow.network.settings.report_times().collect(), rows: Vec::new() };
        let mut reach = |flow: &mut Flow, time: f64| {
            while flow.state.time < time {
                flow.advance_to(time.min(flow.state.time + 3600.0))?;
                go_on(flow.state.time)?;
            }
            Result::<()>::Ok(())
        };
        for &time in &recording.times {
            reach(flow, time)?;
            recording.rows.push(flow.readings().collect());
        }
        reach(flow, flow.network.settings.duration).map(|()| recording)
    }

    /// Linear between its times.
    pub fn at(&self, time: f64) -> Readings {
        let after = self.times.partition_point(|&known| known < time).min(self.times.len() - 1);
        let before = after.saturating_sub(1);
        let share = ((time - self.times[before])
            / (self.times[after] - self.times[before]).max(1e-9))
        .clamp(0.0, 1.0) as f32;
        let blend = |(a, b): (&[f32; 3], &[f32; 3])| {
            [0, 1, 2].map(|part| a[part] + (b[part] - a[part]) * share)
        };
        self.rows[before].iter().zip(&self.rows[after]).map(blend).collect()
    }
}
