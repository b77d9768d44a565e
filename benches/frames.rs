//! The display thread's own work on a frame, while the solver runs and while it rests. Needs a display.
//!
//!     xvfb-run cargo bench --bench frames

#[path = "../tests/support/mod.rs"]
mod support;

use support::{PROGRAM, Project, in_project};

fn main() {
    let project = Project::new();
    let mut command = std::process::Command::new(PROGRAM);
    project
        .confine(&mut command)
        .args("play --desktop --quality low --log log.json --exit-after 130".split(' '));
    assert!(command.arg(in_project("tours/alderford/scenario.ron")).status().unwrap().success());
    let frames: serde_json::Value =
        serde_json::from_str(project.read("log.json").lines().last().unwrap()).unwrap();
    let [idle, solving] = ["idle_ms", "solving_ms"]
        .map(|name| frames[name].as_f64().expect("it needs frames of both kinds"));
    println!(
        "A frame's work takes {solving:.2} ms while solving and {idle:.2} ms at rest: {:.2} times",
        solving / idle
    );
}
