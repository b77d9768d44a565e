//! Sandbags and walls, drawn from their exact lines.

use super::mesh::{Material, Mesh};
use super::{ACCENT, Colour};
use crate::plan::Span;
use crate::scenario::Measure;
use crate::surface::Landscape;

const CONCRETE: Colour = [120, 122, 126];
const HESSIAN: Colour = [190, 168, 126];

pub fn barriers(landscape: &Landscape) -> Mesh {
    let (mut mesh, world) = (Mesh::new(landscape), &landscape.world);
    for spans in landscape.spans.chunk_by(|a, b| a.measure == b.measure && a.ends[1] == b.ends[0]) {
        let is_planned = spans[0].measure >= world.defences.len();
        let ends = spans.iter().map(|span| (span, 0)).chain(spans.last().map(|span| (span, 1)));
        let point = |(span, end): (&Span, usize)| {
            let (ground, crest) =
                (f64::from(landscape.height(span.ends[end])), f64::from(span.crests[end]));
            // Into the ground, so that no gap shows under it on a slope.
            (span.ends[end], [ground.min(crest) - 0.25 * (crest - ground).clamp(0.0, 1.0), crest])
        };
        let line: Vec<_> = ends.map(point).collect();
        if let Measure::Sandbags { height, .. } = landscape.measures[spans[0].measure] {
            let rule = world.impact.sandbags;
            let top = rule.bag.1.min(height);
            let finish = Material::Bags.coloured(if is_planned { ACCENT } else { HESSIAN });
            mesh.bank(&line, [(1.25 * rule.base_per_height * height).max(top), top], finish);
        } else {
            let thickness = world.grid.cell.min(0.3);
            mesh.bank(
                &line,
                [thickness; 2],
                Material::Panels.coloured(if is_planned { ACCENT } else { CONCRETE }),
            );
        }
    }
    mesh
}
