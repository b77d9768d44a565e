//! A real OpenXR session in Monado, with a scripted head and hand.

mod remote;

use crate::hamlet;
use crate::live::{Log, Running, has_tools, see};
use crate::support::files::{Picture, is_accent, is_water};
use crate::support::{PROGRAM, in_project, skip};
use glam::{Vec3, vec3};
use remote::Remote;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

const HEAD: Vec3 = vec3(0.0, 1.6, 0.0);
const HAND: Vec3 = vec3(0.25, 1.3, -0.1);

/// Runs the calling test again beside Monado, and returns true only in that second run.
fn is_beside_monado() -> bool {
    if std::env::var_os("MONADO_FOLDER").is_some() {
        return true;
    }
    if std::fs::metadata("/proc/self").unwrap().uid() != 0 {
        skip("Monado's chroot needs root");
    } else if has_tools(&["Xvfb", "import", "debootstrap", "ip"]) {
        let (folder, script) = (tempfile::tempdir().unwrap(), in_project("tests/xr/monado"));
        assert!(Command::new(&script).arg("install").status().unwrap().success());
        let mut again = Command::new(script);
        again
            .arg("with")
            .arg(folder.path())
            .arg(std::env::current_exe().unwrap())
            .env("TMPDIR", folder.path());
        let output =
            again.args(["--exact", std::thread::current().name().unwrap()]).output().unwrap();
        let said = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).replace("test result", "inner result"))
            .concat();
        assert!(output.status.success() && said.contains("1 passed"), "{said}");
    }
    false
}

#[test]
fn a_sweep_with_the_trigger_held_lays_sandbags_that_change_the_flood() {
    if !is_beside_monado() {
        return;
    }
    let project = hamlet("");
    std::fs::copy(PROGRAM, project.path("floodwalk")).unwrap();
    let mut remote = Remote::connect();
    // The model is 1.5 × 1.2 m, at 0.95 m, and starts 0.3 m ahead.
    let on_model = |x: f32, y: f32| vec3((x - 100.0) * 0.0075, 0.95, -0.3 - y * 0.0075);
    remote.look(HEAD, on_model(100.0, 70.0));
    remote.point(HAND, HAND + Vec3::X);

    let mut command = Command::new(in_project("tests/xr/monado"));
    let [scenario, log] = ["scenario.ron", "log.json"].map(|name| project.path(name));
    project.confine(&mut command).arg("app").arg(project.path("floodwalk")).args([
        Path::new("play"),
        &scenario,
        Path::new("--xr"),
        Path::new("--log"),
        &log,
    ]);
    let (_program, mut log) = (Running(command.spawn().unwrap()), Log::of(&project));
    assert_eq!(Log::of(&project).next("display")["kind"], "headset");
    let before = log.next("run_finished");
    // Each eye's lower part, which has the model and not the board.
    let eyes = |screen: &Picture| {
        screen
            .halves()
            .map(|eye| Picture { pixels: eye.pixels[eye.pixels.len() / 4..].to_vec(), ..eye })
    };
    let look = |what, is_wanted: &dyn Fn(&Picture) -> bool| {
        eyes(&see(&project, ":90", what, |screen| eyes(screen).iter().all(is_wanted)))
    };
    let [left, right] = look("the flood", &|eye| eye.count(is_water) > 2500);
    assert!(left.share_unlike(&right) > 0.02);

    // Inputs are state, not events, so each must last until the program has drawn with it.
    let dwell = || std::thread::sleep(Duration::from_millis(1500));
    remote.point(HAND, on_model(60.0, 40.0));
    look("the ray", &|eye| eye.count(is_accent) > left.count(is_accent) + 30);
    remote.trigger(true);
    for y in [40.0, 60.0, 80.0, 100.0, 120.0] {
        remote.point(HAND, on_model(60.0, y));
        dwell();
    }
    remote.trigger(false);
    let bags = log.next("measure_added")["sandbags"].as_u64().unwrap();
    // 80 m of them, if the model stands where it should.
    assert!((3000..4400).contains(&bags), "{bags}");
    log.next("preview_ready");
    assert!(log.next("run_finished")["flooded_area_m2"] != before["flooded_area_m2"]);
    remote.point(HAND, HAND + Vec3::X);
    dwell();
    look("the sandbags", &|eye| eye.count(is_accent) > left.count(is_accent) + 100);

    remote.button_a(true);
    assert_eq!(log.next("run_finished")["measures"], 0);
}
