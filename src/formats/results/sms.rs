//! A 2DM mesh with its DAT or XMDF files, as TUFLOW, HYDRO_AS-2D, SRH-2D and BASEMENT write them.

use super::datasets::{self, Dataset};
use super::{Geometry, Hints, Results, Snapshot, path_of};
use crate::base::error::{Error, Result};
use crate::formats::folder::Folder;
use crate::formats::input::{Input, number};
use glam::{DVec3, dvec3};
use std::collections::BTreeMap;

const DEPTH: &[&str] = &["d", "dep", "depth", "tiefe", "wassertiefe"];
const LEVEL: &[&str] = &["h", "wspl", "wse", "wsel", "wl", "level", "surface", "elev", "stage"];
/// Not the water of a moment.
const SUMMARIES: &[&str] =
    &["max", "maximum", "maximums", "minimums", "peak", "times", "magnitude", "final", "bed"];

/// Nodes by their ids, and each cell's.
type Mesh = (BTreeMap<u32, DVec3>, Vec<Vec<u32>>);

fn mesh(input: &Input) -> Result<Mesh> {
    let (mut nodes, mut cells) = (BTreeMap::new(), BTreeMap::new());
    for (line, content) in (1..).zip(input.text().lines()) {
        let mut words = content.split_whitespace();
        let card = words.next().unwrap_or("");
        let Some(&(_, count)) =
            [("ND", 3), ("E3T", 3), ("E4Q", 4), ("E6T", 6), ("E8Q", 8), ("E9Q", 8)]
                .iter()
                .find(|(known, _)| *known == card)
        else {
            continue;
        };
        let numbers: Vec<_> = words.take(1 + count).map_while(number).collect();
        match numbers[..] {
            _ if numbers.len() <= count => {
                return Err(input.error_at(
                    line,
                    format!("`{card}` needs an id and {count} numbers. Export the mesh again"),
                ));
            }
            [id, x, y, z] if card == "ND" => drop(nodes.insert(id as u32, dvec3(x, y, z))),
            _ => drop(
                cells.insert(numbers[0] as u32, numbers[1..].iter().map(|&id| id as u32).collect()),
            ),
        }
    }
    Ok((nodes, cells.into_values().collect()))
}

/// Those beside it with these extensions. If some start as its own name does, only those.
fn beside(folder: &Folder, name: &str, extensions: &[&str]) -> Vec<String> {
    let name = name.replace('\\', "/");
    let (way, stem) = (&name[..name.rfind('/').map_or(0, |slash| slash + 1)], |name: &str| {
        name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_owned()
    });
    let mut all = folder.matching(&format!("{way}*")).unwrap_or_default();
    all.retain(|other| {
        extensions.iter().any(|extension| other.to_lowercase().ends_with(extension))
    });
    let is_kin = |other: &String| other.starts_with(&stem(&name)) || name.starts_with(&stem(other));
    if all.iter().any(is_kin) {
        all.retain(is_kin);
    }
    all
}

pub fn open(folder: &Folder, name: &str, hints: &Hints) -> Result<Results> {
    let is_mesh = name.to_lowercase().ends_with(".2dm");
    let mesh_name = if is_mesh {
        Some(name.into())
    } else {
        beside(folder, name, &[".2dm"]).into_iter().next()
    };
    let mesh_name = mesh_name.ok_or_else(|| {
        Error::in_file(
            name,
            "has no 2DM mesh beside it. Name the mesh as `file`, and this under `data`",
        )
    })?;
    let input = folder.read(&mesh_name)?;
    let (nodes, mut cells) = mesh(&input)?;
    let ids: Vec<_> = nodes.keys().copied().collect();
    cells
        .iter_mut()
        .flatten()
        .for_each(|node| *node = ids.binary_search(node).map_or(u32::MAX, |index| index as u32));

    let named: Vec<_> =
        (!is_mesh).then(|| name.to_owned()).into_iter().chain(hints.data.iter().cloned()).collect();
    let found = beside(folder, &mesh_name, &[".dat", ".xmdf", ".h5"])
        .into_iter()
        .filter(|found| hints.data.is_empty() && !named.contains(found));
    let (mut all, mut files) = (Vec::new(), vec![input.path.clone()]);
    for name in named.iter().cloned().chain(found) {
        files.push(path_of(folder, &name)?);
        // A file that only happens to lie there may be anything.
        all.extend(
            datasets::open(&files[files.len() - 1])
                .or_else(|error| if named.contains(&name) { Err(error) } else { Ok(Vec::new()) })?,
        );
    }
    let is_called = |dataset: &Dataset, names: &[&str]| {
        dataset
            .name
            .to_lowercase()
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| names.contains(&word))
    };
    all.retain(|dataset| {
        [ids.len(), cells.len()].contains(&dataset.count) && !dataset.times.is_empty()
    });
    all.sort_by_key(|dataset| is_called(dataset, SUMMARIES));
    let scalars = || all.iter().enumerate().filter(|(_, dataset)| !dataset.is_vector);
    let known =
        scalars().find(|(_, dataset)| is_called(dataset, DEPTH) || is_called(dataset, LEVEL));
    let unknown = || {
        scalars().find(|(_, dataset)| dataset.count == ids.len() || !is_mesh).or(scalars().next())
    };
    let lacking = || {
        input.error("has no depths or levels beside it that fit it. Name its DAT or XMDF files under `data`")
    };
    let water = known.or_else(unknown).ok_or_else(lacking)?.0;
    // A level cannot tell what is dry as well as a depth can.
    let is_deeper = |(_, other): &(usize, &Dataset)| {
        is_called(other, DEPTH)
            && other.times == all[water].times
            && other.count == all[water].count
    };
    let (water, is_guessed) =
        (scalars().find(is_deeper).map_or(water, |(index, _)| index), known.is_none());
    let water = all.remove(water);
    let velocity = all.into_iter().find(|other| {
        other.is_vector
            && other.count == water.count
            && other.times.len() == water.times.len()
            && !is_called(other, &["q", "flow", "stress", "bss"])
    });

    let (is_on_cells, is_level) =
        (water.count != ids.len(), !is_guessed && !is_called(&water, DEPTH));
    let heights: Vec<_> = nodes.values().map(|node| node.z).collect();
    let mean = |cell: &Vec<u32>| {
        cell.iter().filter_map(|&node| heights.get(node as usize)).sum::<f64>() / cell.len() as f64
    };
    let bed = if is_on_cells { cells.iter().map(mean).collect() } else { heights.clone() };
    let notes = Vec::from_iter(is_guessed.then(|| {
        format!(
            "`{}` is taken to be the depth. Name other files under `data`, if it is not",
            water.name
        )
    }));
    let start = String::from_utf8_lossy(&input.bytes[..input.bytes.len().min(200)]).into_owned();
    let model = if start.contains("HYDRO_AS") {
        "HYDRO_AS-2D"
    } else if start.contains("NO_MOVE_EQ9") {
        "TUFLOW"
    } else {
        "a 2DM model"
    };
    let (geometry, times) = (
        Geometry::Mesh {
            nodes: nodes.values().map(|node| node.truncate()).collect(),
            cells,
            is_on_cells,
        },
        water.times.clone(),
    );
    let frame = move |frame| {
        let (values, pairs) = (
            (water.read)(frame)?,
            velocity.as_ref().map_or(Ok(Vec::new()), |velocity| (velocity.read)(frame))?,
        );
        let width = (pairs.len() / water.count.max(1)).max(2);
        let velocity = [0, 1].map(|axis| pairs.iter().skip(axis).step_by(width).copied().collect());
        Ok(if is_level {
            Snapshot { level: values, velocity, ..Snapshot::default() }
        } else {
            Snapshot { depth: values, velocity, ..Snapshot::default() }
        })
    };
    Ok(Results {
        bed,
        notes,
        files,
        crs: folder.crs_beside(&mesh_name),
        ..Results::new(model, geometry, times, frame)
    })
}
