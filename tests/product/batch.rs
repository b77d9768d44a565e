//! `simulate` under a scheduler.

use crate::hamlet;
use crate::live::{Running, eventually, has_tools};
use crate::support::{PROGRAM, Project, in_project};
use std::path::Path;
use std::process::Command;

#[test]
fn a_signal_stops_a_run_cleanly_and_the_same_command_resumes_it() {
    let project = hamlet("");
    project.write(
        "scenario.ron",
        project.read("scenario.ron").replace("duration: 200", "duration: 5000"),
    );
    // The signal must come after the first checkpoint, however fast this machine is.
    for wait in (0..).map(|attempt| 200 << attempt) {
        let mut job = Running(
            project.command("simulate scenario.ron --out out --threads 1", &[]).spawn().unwrap(),
        );
        eventually("the folder", || project.path("out").exists().then_some(()));
        std::thread::sleep(std::time::Duration::from_millis(wait));
        Command::new("kill").arg(job.0.id().to_string()).status().unwrap();
        assert!(
            job.0.wait().unwrap().code() == Some(1) && !project.path("out/summary.json").exists()
        );
        if project.path("out/unfinished.run").exists() {
            break;
        }
    }
    let resumed = project.simulate("out", "");
    assert!(resumed.figure("resumed_from_s") > 0.0 && !project.path("out/unfinished.run").exists());
    resumed.assert_same_bits(&project.simulate("whole", ""));
}

fn example(project: &Project, name: &str) -> Command {
    std::fs::create_dir_all(project.path("plans")).unwrap();
    project
        .plan("plans/mill race.ron", "Sandbags(line: [(80, 60), (80, 110)], height: 1)")
        .plan("plans/pond.ron", "Basin(area: Circle(center: (50, 80), radius: 15), depth: 2)");
    let mut command = Command::new(in_project("examples/batch").join(name));
    let path = format!(
        "{}:{}",
        Path::new(PROGRAM).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    project.confine(&mut command).env("PATH", path).env("HOME", project.path(""));
    command
}

#[test]
fn both_examples_run_and_report_takes_their_results() {
    let project = hamlet("");
    for task in ["0", "1"] {
        assert!(
            example(&project, "slurm.sh")
                .env("SLURM_ARRAY_TASK_ID", task)
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    project.run(
        "report scenario.ron --out array.html --run results/pond",
        &[Path::new("results/mill race")],
    );
    assert!(project.read("array.html").contains("mill race"));
    assert!(
        project
            .refusal("report scenario.ron --out x.html --run plans")
            .contains("has no checkpoints.run")
    );
    if has_tools(&["parallel"]) {
        assert!(example(&project, "parallel.sh").output().unwrap().status.success());
        assert!(
            project.read("briefing.html").contains("pond")
                && project.read("briefing.html").contains("mill race")
        );
    }
}
