//! The real window, under Xvfb, driven by a real pointer.

use crate::desktop::Desktop;
use crate::hamlet;
use crate::live::{Log, eventually, see};
use crate::support::files::{Picture, is_accent, is_water};
use crate::tours::small_tour;

/// What is drawn clear of the panels.
fn middle(screen: &Picture) -> Picture {
    let rows = screen.pixels.chunks(screen.width).skip(60).take(500);
    Picture { width: 760, pixels: rows.flat_map(|row| &row[250..1010]).copied().collect() }
}

#[test]
fn a_drag_lays_sandbags_that_change_the_flood_and_outlive_a_kill() {
    let Some(desktop) = Desktop::start() else { return };
    let project = hamlet("");
    let (program, mut log) = (desktop.run(&project, "play scenario.ron"), Log::of(&project));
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
    let mut again = desktop.run(&project, "play scenario.ron --desktop --exit-after 4");
    assert_eq!(log.next("preview_ready")["measures"], 1);
    assert!(eventually("the end", || again.0.try_wait().unwrap()).success());
}

#[test]
fn an_exhibit_forgets_its_visitor_and_only_its_operator_can_end_it() {
    let Some(desktop) = Desktop::start() else { return };
    let project = small_tour();
    let (mut program, mut log) =
        (desktop.run(&project, "play tour.ron --kiosk --idle 4"), Log::of(&project));
    log.next("display");
    desktop.input("mousemove 640 300 click 1");
    desktop.keys("e ctrl+s Escape");
    desktop.input(
        "mousemove 560 150 sleep 0.5 mousedown 1 mousemove 545 220 mousemove 510 370 mouseup 1",
    );
    log.next("measure_added");
    assert_eq!(log.next("reset")["why"], "idle");
    assert_eq!(log.next("stop_reached")["id"], "one");
    let visit = project.json("data/visits.jsonl");
    assert!(
        visit["language"] == "en"
            && visit["finished"] == false
            && !project.path("data/plans").exists(),
        "{visit}"
    );
    desktop.keys("ctrl+shift+q");
    assert!(eventually("the end", || program.0.try_wait().unwrap()).success());
}

#[test]
fn an_author_adds_a_stop_and_a_broken_save_leaves_the_tour_running() {
    let Some(desktop) = Desktop::start() else { return };
    let project = small_tour();
    let (original, _program, mut log) =
        (project.read("tour.ron"), desktop.run(&project, "edit tour.ron"), Log::of(&project));
    log.next("preview_ready");
    see(&project, &desktop.display, "the editor", |screen| screen.count(is_accent) > 500);
    desktop.input("mousemove 45 35 sleep 0.5 click 1");
    assert_eq!(log.next("stop_reached")["id"], "stop-1");
    assert!(
        project.read("tour.ron").contains("// The first stop")
            && project.read("tour.ron").contains("view: Table(at: (")
    );

    project.write("tour.ron", original.replace("stops:", "stobs:"));
    assert!(log.next("reloaded")["error"].as_str().unwrap().contains("Did you mean `stops`?"));
    see(&project, &desktop.display, "the error", |screen| {
        screen.count(|[red, green, _]| red > 180 && green < 70) > 100
    });
    project.write("tour.ron", original.replace("\"two\"", "\"second\""));
    assert_eq!(log.next("stop_reached")["id"], "second");
}
