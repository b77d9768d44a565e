//! The sewer against EPA SWMM, and what it adds to Alderford's run.
//!
//!     cargo bench --bench sewer [-- --peer PYTHON]
//!
//! PYTHON is an interpreter that has swmm-toolkit.

#[path = "../tests/support/mod.rs"]
mod support;

use std::path::Path;
use std::process::Command;
use support::timing::{best_in_turn, seconds};
use support::{Project, in_project, shared, swmm};

fn main() {
    let peer = std::env::args().skip_while(|argument| argument != "--peer").nth(1);
    if let Some((python, cases)) = peer.zip(shared("cases")) {
        let mut networks: Vec<_> = cases
            .join("swmm_examples")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        networks.retain(|path| path.extension().is_some_and(|extension| extension == "inp"));
        networks.sort();
        networks.push(cases.join("bellinge/network_made_up_storm.inp"));
        networks.iter().for_each(|network| compare(&python, network));
    }

    let project = Project::copy_of(&in_project("tours/alderford"));
    let text = std::fs::read_to_string(project.path("scenario.ron")).unwrap();
    project.write("bare.ron", text.replace("    sewer:", "    // sewer:"));
    let solve = |scenario: &str| {
        project.simulate_file(Path::new(scenario), "out", "--backend cpu").figure("solve_seconds")
    };
    let [with, without] = best_in_turn(2, [&|| solve("scenario.ron"), &|| solve("bare.ron")]);
    println!(
        "The sewer adds {:.0} % to Alderford's {without:.1} s",
        100.0 * (with / without - 1.0)
    );
}

fn compare(python: &str, network: &Path) {
    let (project, name) = (Project::new(), network.file_stem().unwrap().display());
    project.write(
        "all.inp",
        [&std::fs::read(network).unwrap()[..], b"\n[REPORT]\nNODES ALL\nLINKS ALL\n"].concat(),
    );
    let mut command = Command::new(python);
    command.args([
        "-c",
        "from swmm.toolkit import solver; solver.swmm_run('all.inp', 'all.rpt', 'all.out')",
    ]);
    let swmm_seconds =
        seconds(|| assert!(project.confine(&mut command).output().unwrap().status.success()));
    let (ours, theirs) = (
        project.simulate_file(network, "ours", ""),
        project.simulate_file(network, "theirs", "--replay all.out"),
    );
    let [flow, depth] =
        swmm::errors(&ours, &theirs, &swmm::inverts(network)).map(|error| 100.0 * error);
    println!(
        "| {name} | {flow:.1} % | {depth:.1} % | {:.2} s | {swmm_seconds:.2} s |",
        ours.figure("solve_seconds")
    );
}
