//! A display of its own, with a real pointer and keyboard.

use crate::live::{Running, has_tools, xdotool};
use crate::support::Project;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

pub struct Desktop {
    pub display: String,
    _server: Running,
}

impl Desktop {
    pub fn start() -> Option<Self> {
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

    pub fn run(&self, project: &Project, line: &str) -> Running {
        let mut command = project.command(&format!("{line} --log log.json"), &[]);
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

    pub fn input(&self, script: &str) {
        xdotool(&self.display, script);
    }

    /// With no window manager, nothing else gives a window the keyboard.
    pub fn keys(&self, keys: &str) {
        self.input(&format!("search --name Floodwalk: windowfocus --sync key --window 0 {keys}"));
    }
}
