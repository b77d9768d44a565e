//! A real OpenXR session in Monado, with a scripted head and hands.

mod remote;
mod wearer;

use crate::live::{Log, eventually};
use crate::support::files::{Picture, is_accent, is_water};
use crate::{coarse_alderford, hamlet};
use glam::{Vec2, Vec3, vec3};
use remote::{Button, LEFT, RIGHT};
use wearer::{HAND, HEAD, Wearer, beside_monado, is_beside_monado, monado};

/// The hamlet's model is 1.5 × 1.2 m, at 0.95 m, and starts 0.3 m ahead.
fn on_hamlet(x: f32, y: f32) -> Vec3 {
    vec3((x - 100.0) * 0.0075, 0.95, -0.3 - y * 0.0075)
}

/// In points from the board's bottom left corner.
fn on_board(right: f32, up: f32, is_street: bool) -> Vec3 {
    HEAD + vec3((right - 530.0) * 0.00165, up * 0.00165 + if is_street { -0.8 } else { -0.2 }, -1.5)
}

/// The lower part, which has the model and not the board.
fn model(eye: &Picture) -> Picture {
    Picture { width: eye.width, pixels: eye.pixels[eye.pixels.len() / 2..].to_vec() }
}

fn sweep(wearer: &mut Wearer, x: f32) {
    wearer.remote.point(RIGHT, HAND, on_hamlet(x, 40.0));
    wearer.hold(RIGHT, Button::Trigger, true);
    for y in [60.0, 80.0, 100.0, 120.0] {
        wearer.remote.point(RIGHT, HAND, on_hamlet(x, y));
        wearer.frame();
    }
}

#[test]
fn a_sweep_changes_the_flood_and_outlives_a_lost_hand_and_three_killed_runtimes() {
    if !is_beside_monado() {
        return;
    }
    let project = hamlet("");
    let mut wearer = Wearer::begin(&project, "scenario.ron", "--xr");
    let opened = Log::of(&project).next("headset_opened");
    assert!(opened["multiview"] == true && opened["depth_layer"] == true, "{opened}");
    let before = wearer.log.next("run_finished");
    wearer.remote.point(LEFT, vec3(-0.3, 1.2, -0.45), vec3(-0.3, 1.2, -2.0));
    let [left, right] = wearer.look("flood", |eye| model(eye).count(is_water) > 1500);
    assert!(left.share_unlike(&right) > 0.02);

    sweep(&mut wearer, 60.0);
    wearer.remote.lose(RIGHT);
    let bags = wearer.log.next("measure_added")["sandbags"].as_u64().unwrap();
    // 80 m of them, if the model stands where it should.
    assert!((3000..4400).contains(&bags), "{bags}");
    wearer.log.next("preview_ready");
    assert!(wearer.log.next("run_finished")["flooded_area_m2"] != before["flooded_area_m2"]);

    for _ in 0..3 {
        monado("kill");
        assert_eq!(wearer.log.next("display")["kind"], "desktop");
        wearer.come_back();
        assert_eq!(wearer.log.next("display")["kind"], "headset");
    }
    wearer.look("sandbags", |eye| model(eye).count(is_accent) > model(&left).count(is_accent) + 60);
    wearer.remote.hold(RIGHT, Button::A, true);
    assert_eq!(wearer.log.next("run_finished")["measures"], 0);
    wearer.leave();
}

#[test]
fn two_hands_scale_the_model_and_pointing_leads_into_the_street() {
    if !is_beside_monado() {
        return;
    }
    let project = hamlet("");
    let mut wearer = Wearer::begin(&project, "scenario.ron", "--xr --two-passes");
    assert_eq!(Log::of(&project).next("headset_opened")["multiview"], false);
    wearer.remote.point(RIGHT, HAND, on_hamlet(50.0, 80.0));
    wearer.flick(Vec2::Y);
    let street = wearer.log.next("moved");
    let off = |axis: usize, wanted: f64| (street["at"][axis].as_f64().unwrap() - wanted).abs();
    assert!(street["scale"] == 1.0 && off(0, 50.0) < 5.0 && off(1, 80.0) < 5.0, "{street}");
    assert!((street["eyes_above_ground_m"].as_f64().unwrap() - 1.6).abs() < 0.01, "{street}");
    wearer.flick(Vec2::X);
    wearer.look("wading", |eye| eye.count(is_water) > 15_000);
    wearer.flick(Vec2::NEG_Y);
    let scale = wearer.log.next("moved")["scale"].as_f64().unwrap();
    assert!((scale - 200.0 / 1.5).abs() < 1.0);

    for (apart, is_held) in [(0.15, true), (0.3, false)] {
        for (hand, side) in [(LEFT, -1.0), (RIGHT, 1.0)] {
            wearer.remote.point(hand, vec3(side * apart, 1.1, -0.5), vec3(side * apart, 1.1, -2.0));
        }
        wearer.frame();
        [LEFT, RIGHT].into_iter().for_each(|hand| wearer.hold(hand, Button::Grip, is_held));
    }
    assert!((wearer.log.next("moved")["scale"].as_f64().unwrap() / scale - 0.5).abs() < 0.01);
    wearer.leave();
}

/// Monado's chroot has a driver that can draw both eyes at once.
#[test]
fn both_eyes_in_one_pass_are_the_same_as_in_two() {
    if !is_beside_monado() {
        return;
    }
    let project = hamlet("");
    let [one, two] = ["", "--without multiview"].map(|option| {
        let mut render = beside_monado(&project, "render", "scenario.ron");
        render.args(format!("--time 150 --stereo --size 240x160 {option}").split_whitespace());
        render
            .arg("--out")
            .arg(project.path("eyes.png"))
            .arg("--stats")
            .arg(project.path("stats.json"));
        assert!(render.status().unwrap().success());
        (
            Picture::read(&project.path("eyes.png")),
            project.json("stats.json")["passes_run"]["water"].clone(),
        )
    });
    let [left, right] = one.0.halves();
    assert!(one.1 == 1 && two.1 == 2);
    assert!(one.0.share_unlike(&two.0) < 1e-3 && left.share_unlike(&right) > 0.001);
}

#[test]
fn a_grey_ramp_reaches_the_eyes_unchanged() {
    if !is_beside_monado() {
        return;
    }
    let project = hamlet("");
    let mut wearer = Wearer::begin(&project, "scenario.ron", "--xr --test-card");
    wearer.remote.look(HEAD, HEAD + Vec3::NEG_Z);
    let has_step = |eye: &Picture, grey: u8| {
        eye.pixels.iter().filter(|pixel| pixel.iter().all(|part| part.abs_diff(grey) <= 2)).count()
            > 800
    };
    wearer.look("ramp", |eye| (0..8).all(|step| has_step(eye, 16 + 32 * step)));
    wearer.leave();
}

#[test]
fn the_public_tour_can_be_finished_with_the_trigger_alone() {
    if !is_beside_monado() {
        return;
    }
    let project = coarse_alderford();
    let mut wearer = Wearer::begin(&project, "tour.ron", "--xr --threads 1");
    let (mut stops, mut path) = (Log::of(&project), Vec::new());
    while path.last().is_none_or(|last| last != "goodbye") {
        let id = stops.next("stop_reached")["id"].as_str().unwrap().to_owned();
        wearer.frame();
        if std::env::var_os("XR_PICTURES").is_some() {
            (0..3).for_each(|_| wearer.frame());
            wearer.look(&id, |_| true);
        }
        if id == "your-turn" {
            // At one to a hundred, with the school 0.825 m ahead.
            for (x, y) in
                [(410.5, 317.8), (450.4, 333.4), (461.2, 305.4), (421.6, 290.0), (410.5, 317.8)]
            {
                wearer.click(vec3((x - 436.0) / 100.0, 0.95, -0.825 - (y - 311.0) / 100.0));
            }
            assert!(
                (6000..7500)
                    .contains(&wearer.log.next("measure_added")["sandbags"].as_u64().unwrap())
            );
            wearer.log.next("run_finished");
            wearer.look("won", |_| true);
        } else if id != "goodbye" {
            wearer.click(on_board(95.0, if id == "choice" { 62.0 } else { 25.0 }, id == "street"));
        }
        path.push(id);
    }
    assert!(path.len() == 13 && path.contains(&"saved".into()), "{path:?}");
    wearer.leave();
}

#[test]
fn a_presenter_steps_the_tour_from_the_window() {
    if !is_beside_monado() {
        return;
    }
    let project = crate::tours::small_tour();
    let mut wearer = Wearer::begin(&project, "tour.ron", "");
    assert_eq!(Log::of(&project).next("stop_reached")["id"], "one");
    let window = eventually("the window", || {
        crate::live::xdotool(":90", "search --name Floodwalk:").lines().next().map(String::from)
    });
    crate::live::xdotool(
        ":90",
        &format!("windowraise {window} windowfocus {window} sleep 0.5 key Next"),
    );
    assert_eq!([0, 1].map(|_| wearer.log.next("stop_reached"))[1]["id"], "two");
    wearer.look("spectator", |_| true);
    wearer.leave();
    assert_eq!(Log::of(&project).all("display").len(), 1);
}
