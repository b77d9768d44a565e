//! From a stroke to its preview, and to its final answer.
//!
//!     cargo bench --bench sketch

#[path = "../tests/support/mod.rs"]
mod support;

use std::path::Path;
use support::timing::{best_in_turn, seconds};
use support::{Project, in_project, shared};

fn main() {
    stroke(
        "Alderford",
        &in_project("tours/alderford/scenario.ron"),
        "(405, 335), (395, 300), (440, 285), (465, 325)",
    );
    if let Some(scenario) = shared("cases/merewether/scenario.ron") {
        stroke("Merewether", &scenario, "(382470, 6354540), (382500, 6354505), (382520, 6354490)");
    }
}

fn stroke(name: &str, scenario: &Path, line: &str) {
    let project = Project::new();
    project.plan("plan.ron", &format!("Sandbags(line: [{line}], height: 0.8)"));
    project.simulate_file(scenario, "base", "--backend cpu");
    let whole_process = |out: &str, options: &str| {
        seconds(|| {
            project.simulate_file(
                scenario,
                out,
                &format!("--plan plan.ron --backend cpu {options}"),
            )
        })
    };
    let [preview] = best_in_turn(5, [&|| whole_process("preview", "--preview")]);
    let (resumed, full) = (whole_process("resumed", "--from base"), whole_process("full", ""));
    let figure = |out: &str, name: &str| {
        project.json(&format!("{out}/summary.json"))[name].as_f64().unwrap()
    };
    let [quick, again, whole] =
        ["preview", "resumed", "full"].map(|out| figure(out, "solve_seconds"));
    println!(
        "{name}: stroke to preview {quick:.2} s, and on to the final answer {again:.1} s, resumed at {} s",
        figure("resumed", "resumed_from_s")
    );
    println!(
        "  the preview is {:.0} times as fast as the full run's {whole:.1} s ({:.0} times as whole processes)",
        whole / quick,
        full / preview
    );
    println!("  the resumed run takes {:.0} % of the full one", 100.0 * resumed / full);
    println!(
        "  the preview's flooded area is off by {:+.1} %",
        100.0 * (figure("preview", "flooded_area_m2") / figure("full", "flooded_area_m2") - 1.0)
    );
}
