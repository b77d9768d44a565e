//! A sewer's tables, held against those of another run.

use super::Results;
use std::collections::HashMap;

/// Relative L1 errors: of flow in the links, and of depth in the links and the nodes together.
/// `inverts` are the nodes' own.
pub fn errors(ours: &Results, theirs: &Results, inverts: &HashMap<String, f64>) -> [f64; 2] {
    let sums = |table: &str, column: &str| {
        let (ours, theirs) = (ours.table(table), theirs.table(table));
        assert_eq!(ours.len(), theirs.len());
        ours.iter().zip(&theirs).fold([0.0; 2], |[error, total], (ours, theirs)| {
            assert!(
                ours.text("id") == theirs.text("id")
                    && ours.text("time_s") == theirs.text("time_s")
            );
            let floor = if column == "head_m" { inverts[ours.text("id")] } else { 0.0 };
            [
                error + (ours.number(column) - theirs.number(column)).abs(),
                total + (theirs.number(column) - floor).abs(),
            ]
        })
    };
    let [flow, links, nodes] = [
        sums("sewer_links", "flow_m3s"),
        sums("sewer_links", "depth_m"),
        sums("sewer_nodes", "head_m"),
    ];
    [
        flow[0] / flow[1].max(1e-9),
        (links[0] / links[1].max(1e-9)).max(nodes[0] / nodes[1].max(1e-9)),
    ]
}

/// In metres, read apart from the program.
pub fn inverts(network: &std::path::Path) -> HashMap<String, f64> {
    let text = String::from_utf8_lossy(&std::fs::read(network).unwrap()).into_owned();
    let (mut section, mut unit, mut inverts) = (String::new(), 0.3048, HashMap::new());
    for line in text.lines() {
        match line.split(';').next().unwrap().split_whitespace().collect::<Vec<_>>()[..] {
            [name, ..] if name.starts_with('[') => section = name.to_uppercase(),
            ["FLOW_UNITS", "CMS" | "LPS" | "MLD"] => unit = 1.0,
            [id, invert, ..]
                if ["[JUNC", "[OUTF", "[STOR"].iter().any(|start| section.starts_with(start)) =>
            {
                inverts.insert(id.to_owned(), unit * invert.parse::<f64>().unwrap());
            }
            _ => {}
        }
    }
    inverts
}
