//! How much of an earlier run a changed plan can keep.

use super::run::{Checkpoint, Run};
use crate::plan::{Ground, Works};
use crate::scenario::World;
use crate::solver::DRY;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A change has no effect while no water has come within this many cells of it. Every scheme
/// falls back on a cell and its face neighbours beside a dry cell, so this has one to spare.
const REACH: isize = 2;

/// The last checkpoint of `earlier` that the difference between the plans cannot have reached.
pub fn last_untouched<'a>(
    world: &Arc<World>,
    works: &Works,
    earlier: &'a Run,
) -> Option<&'a Checkpoint> {
    let before = Works::new(world, &earlier.measures);
    let mut times = [vec![0.0], works.changes(), before.changes()].concat();
    times.sort_by(f64::total_cmp);
    times.dedup();

    let (mut differs_from, mut bed_differs_from) = (BTreeMap::new(), BTreeMap::new());
    for time in times {
        let (old, new) = (before.ground_at(time), works.ground_at(time));
        if time == 0.0 && starts_differently(world, &old, &new) {
            return None;
        }
        for cell in
            differing_cells(world, &old, &new).flat_map(|cell| world.grid.around(cell, REACH))
        {
            differs_from.entry(cell).or_insert(time);
            if old.bed[cell] != new.bed[cell] {
                bed_differs_from.entry(cell).or_insert(time);
            }
        }
    }
    // The sewer feels a change at once, wet or dry.
    let meetings = world.sewer.iter().flat_map(|sewer| sewer.meetings.iter().flatten());
    let moved_rims = meetings.filter_map(|(cell, _)| bed_differs_from.get(cell).copied());
    let [old, new] = [before.measures(), works.measures()];
    let unshared = old
        .iter()
        .chain(new)
        .filter(|measure| measure.is_in_sewer() && old.contains(measure) != new.contains(measure));
    let sewer_differs_from =
        unshared.map(|measure| measure.starts_at()).chain(moved_rims).fold(f64::MAX, f64::min);
    let is_untouched = |checkpoint: &Checkpoint| {
        let time = world.output_time(checkpoint.notes.output);
        if time > sewer_differs_from {
            return false;
        }
        let mut changed = differs_from.iter().filter(|(_, from)| **from < time).peekable();
        changed.peek().is_none() || {
            let state = checkpoint.state(world.grid);
            changed.all(|(&cell, _)| state.cell(cell).peak_depth <= DRY)
        }
    };
    // Peak depths only grow, so the untouched checkpoints come first.
    earlier.checkpoints[..earlier.checkpoints.partition_point(is_untouched)].last()
}

/// The first water, and the sources' strengths, are worked out from the first bed.
fn starts_differently(world: &World, old: &Ground, new: &Ground) -> bool {
    let tapped = world.drivers.iter().flat_map(|driver| &driver.cells);
    let mut tapped = tapped.flat_map(|&cell| world.grid.around(cell, 1));
    old.bed != new.bed
        && (tapped.any(|cell| old.bed[cell] != new.bed[cell])
            || world.initial_depth(&old.bed) != world.initial_depth(&new.bed))
}

fn differing_cells<'a>(
    world: &'a World,
    old: &'a Ground,
    new: &'a Ground,
) -> impl Iterator<Item = usize> {
    let beds = (0..old.bed.len()).filter(|&cell| old.bed[cell] != new.bed[cell]);
    let faces = old.sills.keys().chain(new.sills.keys());
    let faces = faces.filter(|face| old.sills.get(face) != new.sills.get(face));
    beds.chain(faces.flat_map(|face| face.cells(&world.grid)))
}
