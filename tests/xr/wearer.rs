//! The program in Monado under both validation layers, and someone scripted who wears it.

use super::remote::{Button, RIGHT, Remote};
use crate::live::{Log, Running, eventually, has_tools, see};
use crate::support::files::Picture;
use crate::support::{PROGRAM, Project, in_project, skip};
use glam::{Vec2, Vec3, vec3};
use std::os::unix::fs::MetadataExt;
use std::process::Command;

pub const HEAD: Vec3 = vec3(0.0, 1.6, 0.0);
pub const HAND: Vec3 = vec3(0.22, 1.28, -0.25);
pub const GAZE: Vec3 = vec3(0.0, 1.2, -1.0);
const VALIDATION: [&str; 3] = [
    "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation",
    "XR_ENABLE_API_LAYERS=XR_APILAYER_LUNARG_core_validation",
    "XR_CORE_VALIDATION_EXPORT_TYPE=text",
];

/// Runs the calling test again beside Monado, and returns true only in that second run.
pub fn is_beside_monado() -> bool {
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

pub struct Wearer<'a> {
    project: &'a Project,
    pub remote: Remote,
    pub log: Log<'a>,
    /// Inputs are state, not events, so each must last until the program has seen it.
    seen: Log<'a>,
    program: Running,
}

fn ready() -> Remote {
    let mut remote = Remote::connect();
    remote.look(HEAD, GAZE);
    remote.point(RIGHT, HAND, HAND + Vec3::X);
    remote
}

pub fn monado(order: &str) {
    assert!(Command::new(in_project("tests/xr/monado")).arg(order).status().unwrap().success());
}

/// One of the program's commands, in the chroot and under both validation layers.
pub fn beside_monado(project: &Project, name: &str, file: &str) -> Command {
    std::fs::copy(PROGRAM, project.path("floodwalk")).unwrap();
    let mut command = Command::new(in_project("tests/xr/monado"));
    project.confine(&mut command).arg("app").args(VALIDATION);
    command.arg(project.path("floodwalk")).arg(name).arg(project.path(file));
    command
}

impl<'a> Wearer<'a> {
    pub fn begin(project: &'a Project, file: &str, options: &str) -> Self {
        let (remote, said) = (ready(), std::fs::File::create(project.path("said.txt")).unwrap());
        let mut command = beside_monado(project, "play", file);
        command
            .arg("--log")
            .arg(project.path("log.json"))
            .args(options.split_whitespace())
            .stdout(said.try_clone().unwrap())
            .stderr(said);
        let wearer = Self {
            project,
            remote,
            log: Log::of(project),
            seen: Log::of(project),
            program: Running(command.spawn().unwrap()),
        };
        assert_eq!(Log::of(project).next("display")["kind"], "headset");
        wearer
    }

    pub fn come_back(&mut self) {
        monado("start");
        self.remote = ready();
    }

    pub fn hold(&mut self, hand: usize, button: Button, is_held: bool) {
        self.remote.hold(hand, button, is_held);
        self.seen.next("buttons");
    }

    pub fn press(&mut self, button: Button) {
        [true, false].into_iter().for_each(|is_held| self.hold(RIGHT, button, is_held));
    }

    pub fn click(&mut self, at: Vec3) {
        self.remote.point(RIGHT, HAND, at);
        self.press(Button::Trigger);
    }

    pub fn flick(&mut self, stick: Vec2) {
        for stick in [stick, Vec2::ZERO] {
            self.remote.push(RIGHT, stick);
            self.seen.next("buttons");
        }
    }

    /// Waits for a frame or two, by a push of the stick that is too light to do anything.
    pub fn frame(&mut self) {
        self.flick(Vec2::X * 0.6);
    }

    /// Both eyes, once each is as wanted. With XR_PICTURES set, they are kept in that folder.
    pub fn look(&self, what: &str, is_wanted: impl Fn(&Picture) -> bool) -> [Picture; 2] {
        let screen =
            see(self.project, ":90", what, |screen| screen.halves().iter().all(&is_wanted));
        if let Some(folder) = std::env::var_os("XR_PICTURES") {
            std::fs::copy(
                self.project.path("screen.png"),
                std::path::Path::new(&folder).join(format!("{what}.png")),
            )
            .unwrap();
        }
        screen.halves()
    }

    /// It must end cleanly, with no complaint from a layer and no binding rejected.
    pub fn leave(mut self) {
        assert!(
            Command::new("kill").arg(self.program.0.id().to_string()).status().unwrap().success()
        );
        let status = eventually("the end", || self.program.0.try_wait().unwrap());
        let said = std::fs::read_to_string(self.project.path("said.txt")).unwrap();
        // The OpenXR layer also says when it starts and ends.
        let said: String =
            said.split_inclusive('\n').filter(|line| !line.contains("[VALID_DEBUG|")).collect();
        assert!(
            status.success()
                && ["Validation Error", "VALID_ERROR", "VUID", "rejects", "panicked"]
                    .iter()
                    .all(|word| !said.contains(word)),
            "{said}"
        );
    }
}
