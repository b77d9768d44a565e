//! Checking, narrating and filming a tour.

use crate::hamlet;
use crate::live::has_tools;
use crate::support::files::Picture;
use crate::support::{Project, in_project};
use std::process::Command;

const TOUR: &str = r#"Tour(version: 1, stops: [
    // The first stop
    (id: "one", view: Overview, time: 0, until: 100, seconds: 5, then: Wait,
        say: "The stream rises; $(touch pwned) -w x."),
    (id: "two", view: Street(at: (60, 80), facing: 90), seconds: 4, then: Wait,
        say: "Now stand in it. {flooded} houses flood."),
])"#;

pub fn small_tour() -> Project {
    let project = hamlet("");
    project.write("tour.ron", TOUR);
    project
}

#[test]
fn check_finds_every_problem_at_its_line() {
    let project = hamlet("");
    project.write(
        "tour.ron",
        r#"Tour(version: 1, languages: ["en", "de"], stops: [
        (id: "a", say: {"en": "Hello.", "de": "Hallo."}, seconds: 9, picture: "gone.png",
            view: Street(at: (95, 88)),
            then: Choice([(text: {"en": "On", "de": "Weiter"}, go: "b"),
                (text: {"en": "Off", "de": "Weg"}, go: "nowhere")])),
        (id: "b", say: "English only. {floded}",
            view: Street(at: (20, 20), height: -1),
            turn: 20, then: End),
        (id: "c", say: {"en": "Lost.", "de": "Verloren."}),
    ])"#,
    );
    let said = project.refusal("check tour.ron");
    for (line, words) in [
        (2, "gone.png"),
        (3, "inside the building `mill`"),
        (5, "no stop `nowhere`"),
        (6, "Did you mean `flooded`"),
        (6, "translation into `de`"),
        (7, "under the ground"),
        (8, "sick"),
        (9, "no stop leads to `c`"),
    ] {
        assert!(
            said.lines()
                .any(|error| error.contains(&format!("tour.ron:{line}:")) && error.contains(words)),
            "{words}: {said}"
        );
    }
}

#[test]
fn the_bundled_tours_are_sound_and_spoken() {
    for tour in ["tour.ron", "briefing.ron"] {
        assert_eq!(
            Project::new().remarks("check", &[&in_project("tours/alderford").join(tour)]),
            ""
        );
    }
}

#[test]
fn narrate_speaks_what_has_changed_and_leaves_a_persons_recording() {
    if !has_tools(&["espeak-ng", "ffmpeg"]) {
        return;
    }
    let project = small_tour();
    let recording =
        |stop: &str| std::fs::read(project.path(&format!("narration/tour/{stop}.en.ogg"))).unwrap();
    assert!(
        project.remarks("narrate tour.ron --espeak", &[]).contains("2 recordings")
            && !project.path("pwned").exists()
    );
    assert!(project.remarks("narrate tour.ron --espeak", &[]).contains("0 recordings"));
    let (first, second) = (recording("one"), recording("two"));
    // A person records over the second, and then both texts change.
    project
        .write("narration/tour/two.en.ogg", &first)
        .write("tour.ron", TOUR.replace("rises", "falls").replace("stand", "swim"));
    assert!(
        project.refusal("check tour.ron").contains("tour.ron:4: the narration in `en` is stale")
    );
    assert!(project.remarks("narrate tour.ron --espeak", &[]).contains("1 recording was"));
    assert!(recording("one") != first && recording("two") == first && first != second);

    for kind in ["wav", "mp3", "flac"] {
        let converted = Command::new("ffmpeg")
            .current_dir(project.path(""))
            .args(["-v", "error", "-i", "narration/tour/one.en.ogg", &format!("own.{kind}")])
            .status();
        project.write(
            "other.ron",
            format!("Tour(version: 1, stops: [(id: \"a\", say: \"Hi.\", audio: \"own.{kind}\")])"),
        );
        assert!(converted.unwrap().success() && project.remarks("check other.ron", &[]).is_empty());
    }
}

#[test]
fn a_film_has_pictures_captions_and_sound() {
    if !has_tools(&["espeak-ng", "ffmpeg"]) {
        return;
    }
    let project = small_tour();
    project.run("narrate tour.ron --espeak", &[]);
    project.run("film tour.ron --out film.mp4 --size 321x180 --fps 2 --quality low", &[]);
    let probe = Command::new("ffmpeg")
        .current_dir(project.path(""))
        .args("-i film.mp4 -af volumedetect -f null - -ss 1 -frames:v 1 frame.png".split(' '))
        .output();
    let said = String::from_utf8(probe.unwrap().stderr).unwrap();
    let after = |words: &str| {
        said.split_once(words).unwrap().1.split([' ', ',']).next().unwrap().parse::<f64>().unwrap()
    };
    assert!(
        said.contains("322x180")
            && (9.0..16.0).contains(&after("Duration: 00:00:"))
            && after("mean_volume: ") > -35.0,
        "{said}"
    );
    let is_paper = |pixel: [u8; 3]| pixel.iter().all(|&part| part > 243);
    assert!(Picture::read(&project.path("frame.png")).count(is_paper) > 2500);

    project.run("render tour.ron --stop two --out stop.png --size 320x180 --quality low", &[]);
    assert!(Picture::read(&project.path("stop.png")).count(crate::support::files::is_water) > 5000);
    assert!(
        project
            .refusal("render tour.ron --stop three --out stop.png")
            .contains("Choose from: one, two")
    );
}

#[test]
fn a_short_day_of_random_visitors_neither_fails_nor_grows() {
    let project = small_tour();
    let summary: serde_json::Value =
        serde_json::from_slice(&project.run("soak tour.ron --visitors 120 --seed 7", &[]).stdout)
            .unwrap();
    assert!(
        summary["intents"].as_u64() > Some(3000) && summary["growth"].as_f64() <= Some(1.1),
        "{summary}"
    );
}
