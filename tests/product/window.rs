//! The real window, under Xvfb, driven by a real pointer.

use crate::hamlet;
use crate::live::{Log, Running, eventually, has_tools, see};
use crate::support::Project;
use crate::support::files::{Picture, is_accent, is_water};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

struct Desktop {
    display: String,
    _server: Running,
}

impl Desktop {
    fn start() -> Option<Self> {
        has_tools(&["Xvfb", "xdotool", "import"]).then(|| {
            let options = "-displayfd 1 -screen 0 1280x720x24 -nolisten tcp -noreset".split(' ');
            let mut server = Running(
                Command::new("Xvfb")
                    .args(options)
                    .stdout(Stdio::piped())
                    .stderr(Stdio::null())
                    .spawn()
                    .unwrap(),
            );
            let number =
                BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
            Self { display: format!(":{number}"), _server: server }
        })
    }

    fn play(&self, project: &Project, options: &str) -> Running {
        let mut command =
            project.command(&format!("play scenario.ron --log log.json {options}"), &[]);
        let errors = std::fs::File::create(project.path("errors.txt")).unwrap();
        Running(
            command
                .env("DISPLAY", &self.display)
                .env("XR_RUNTIME_JSON", project.path("none.json"))
                .stderr(errors)
                .spawn()
                .unwrap(),
        )
    }

    fn input(&self, script: &str) {
        assert!(
            Command::new("xdotool")
                .args(script.split_whitespace())
                .env("DISPLAY", &self.display)
                .status()
                .unwrap()
                .success()
        );
    }
}

/// What is drawn clear of the panels.
fn middle(screen: &Picture) -> Picture {
    let rows = screen.pixels.chunks(screen.width).skip(60).take(500);
    Picture { width: 760, pixels: rows.flat_map(|row| &row[250..1010]).copied().collect() }
}

#[test]
fn a_drag_lays_sandbags_that_change_the_flood_and_outlive_a_kill() {
    let Some(desktop) = Desktop::start() else { return };
    let project = hamlet("");
    let (program, mut log) = (desktop.play(&project, ""), Log::of(&project));
    assert_eq!(Log::of(&project).next("display")["kind"], "desktop");
    let before = log.next("run_finished");
    assert!(
        std::fs::read_to_string(project.path("errors.txt"))
            .unwrap()
            .contains("Using a window, because")
    );

    // To the end of the time line, where the flood stands still.
    desktop
        .input("mousemove 1000 675 mousedown 1 sleep 0.5 mousemove 1200 675 sleep 0.5 mouseup 1");
    let flooded = middle(&see(&project, &desktop.display, "the flood", |screen| {
        middle(screen).count(is_water) > 25_000
    }));
    assert!(flooded.count(is_accent) < 50);
    desktop.input("mousemove 560 150 sleep 0.3 mousedown 1 mousemove 545 220 mousemove 530 290 mousemove 510 370 mouseup 1");
    assert!(log.next("measure_added")["sandbags"].as_u64() > Some(1000));
    log.next("preview_ready");
    assert!(log.next("run_finished")["flooded_area_m2"] != before["flooded_area_m2"]);
    desktop.input("mousemove 100 690");
    let is_changed = |screen: &Picture| {
        middle(screen).count(is_accent) > 300 && middle(screen).share_unlike(&flooded) > 0.02
    };
    let dammed = see(&project, &desktop.display, "the sandbags and their flood", is_changed);

    desktop.input("mousemove 640 400 mousedown 3 mousemove 800 420 mouseup 3 click 4 click 4 mousedown 2 mousemove 700 380 mouseup 2");
    see(&project, &desktop.display, "another view", |screen| {
        middle(screen).share_unlike(&middle(&dammed)) > 0.3
    });

    drop(program);
    let mut again = desktop.play(&project, "--desktop --exit-after 4");
    assert_eq!(log.next("preview_ready")["measures"], 1);
    assert!(eventually("the end", || again.0.try_wait().unwrap()).success());
}
