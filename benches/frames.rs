//! The display thread's own work on a frame, while the solver runs and while it rests. Needs a display.
//!
//!     xvfb-run cargo bench --bench frames

#[path = "../tests/support/mod.rs"]
mod support;

use support::{PROGRAM, Project, in_project};

fn main() {
    // Both kinds of frame show the same moment, so that the solver is all that differs.
    let project = Project::copy_of(&in_project("tours/alderford"));
    project.write(
        "still.ron",
        "Tour(version: 1, stops: [(id: \"a\", time: 1500, say: \"Still.\", then: Wait)])",
    );
    let mut command = std::process::Command::new(PROGRAM);
    let line = "play still.ron --desktop --quality low --log log.json --exit-after 70";
    assert!(project.confine(&mut command).args(line.split(' ')).status().unwrap().success());
    let frames: serde_json::Value =
        serde_json::from_str(project.read("log.json").lines().last().unwrap()).unwrap();
    let [idle, solving] = ["idle_ms", "solving_ms"]
        .map(|name| frames[name].as_f64().expect("it needs frames of both kinds"));
    println!(
        "A frame's work takes {solving:.2} ms while solving and {idle:.2} ms at rest: {:.2} times",
        solving / idle
    );
}
