//! A solver in another process, on loopback.

use crate::hamlet;
use crate::live::{Running, eventually};
use crate::support::Project;

const TOKEN: &str = "a token that nobody would guess";

/// With its address. What it says is in its own folder's `server.txt`.
fn serve(folder: &Project, options: &str) -> (Running, String) {
    let said = std::fs::File::create(folder.path("server.txt")).unwrap();
    let server = Running(
        folder.command(&format!("serve --threads 1 {options}"), &[]).stderr(said).spawn().unwrap(),
    );
    (
        server,
        eventually("the server", || {
            Some(
                folder
                    .read("server.txt")
                    .split_once("Listening on ")?
                    .1
                    .split_once('\n')?
                    .0
                    .to_owned(),
            )
        }),
    )
}

fn heard(folder: &Project, words: &str, times: usize) {
    eventually(words, || (folder.read("server.txt").matches(words).count() >= times).then_some(()));
}

fn lasting(seconds: u32) -> Project {
    let project = hamlet("");
    project.write(
        "scenario.ron",
        project
            .read("scenario.ron")
            .replace("duration: 200, output_interval: 5", &format!("duration: {seconds}")),
    );
    project
}

#[test]
fn several_stations_get_the_same_bits_as_they_would_compute() {
    let (elsewhere, sewered, plain) = (Project::new(), crate::sewer::behind_a_wall(), hamlet(""));
    let (_server, address) = serve(&elsewhere, "--listen 127.0.0.1:0");
    std::thread::scope(|scope| {
        for (project, options) in
            [(&sewered, "--plan plan.ron"), (&plain, "--plan plan.ron"), (&plain, "--preview")]
        {
            project.plan("plan.ron", "Sandbags(line: [(40, 10), (44, 100)], height: 0.7)");
            let (address, out) = (&address, options.len());
            scope.spawn(move || {
                let remote = project
                    .simulate(&format!("remote{out}"), &format!("{options} --solver {address}"));
                assert_eq!(remote.summary["remote"], true);
                remote.assert_same_bits(&project.simulate(&format!("local{out}"), options));
            });
        }
    });
    assert!(
        plain.simulate("resumed", "--plan plan.ron --from remote15").figure("resumed_from_s") > 0.0
    );
}

#[test]
fn the_server_wants_its_token_and_keeps_to_its_limits() {
    let (elsewhere, project) = (Project::new(), hamlet(""));
    assert!(elsewhere.refusal("serve --listen 0.0.0.0:0").contains("needs a token"));
    elsewhere.write("token.txt", TOKEN).write("short.txt", "secret");
    assert!(elsewhere.refusal("serve --token-file short.txt").contains("could be guessed"));
    let (_server, address) = serve(
        &elsewhere,
        "--listen 127.0.0.1:0 --token-file token.txt --max-cells 5000 --max-message 1",
    );
    let line = format!("simulate scenario.ron --out out --solver {address}");
    assert!(project.refusal(&line).contains("the tokens differ"));
    let line = format!("{line} --token-file token.txt");
    assert!(
        project
            .write("token.txt", format!("{TOKEN}\r\n"))
            .refusal(&line)
            .contains("the limit is 5,000")
    );
    project.grid("terrain.asc", [400, 320], 0.5, |x, _| 100.0 - x / 100.0);
    assert!(project.refusal(&line).contains("over the limit of 1 MiB"));
}

#[test]
fn the_work_of_a_station_that_has_gone_is_dropped_and_its_seat_is_free() {
    let (elsewhere, endless, project) = (Project::new(), lasting(3_000_000), hamlet(""));
    let (_server, address) = serve(&elsewhere, "--listen 127.0.0.1:0 --max-stations 1");
    let line = format!("simulate scenario.ron --out out --solver {address}");
    let station = Running(endless.command(&line, &[]).spawn().unwrap());
    heard(&elsewhere, "is being sent a full run", 1);
    assert!(project.refusal(&line).contains("it is full"));
    drop(station);
    heard(&elsewhere, "has gone", 2);
    assert_eq!(project.simulate("out", &format!("--solver {address}")).summary["remote"], true);
}

#[cfg(target_os = "linux")]
#[test]
fn a_server_killed_in_mid_run_costs_the_visitor_nothing() {
    let Some(desktop) = crate::desktop::Desktop::start() else { return };
    let (elsewhere, project) = (Project::new(), lasting(6000));
    let (server, address) = serve(&elsewhere, "--listen 127.0.0.1:0");
    let (_program, mut log) = (
        desktop.run(&project, &format!("play scenario.ron --desktop --solver {address}")),
        crate::live::Log::of(&project),
    );
    heard(&elsewhere, "is being sent a full run", 1);
    drop(server);
    assert_eq!([0, 1].map(|_| log.next("solver")["kind"].clone()), ["remote", "local"]);
    let area = log.next("run_finished")["flooded_area_m2"].clone();
    assert!(
        project.read("errors.txt").contains("Solving locally")
            && area == project.simulate("out", "").summary["flooded_area_m2"]
    );

    let _server = serve(&elsewhere, &format!("--listen {address}"));
    assert_eq!(log.next("solver")["kind"], "remote");
    desktop.input(
        "mousemove 560 150 sleep 0.5 mousedown 1 mousemove 545 220 mousemove 510 370 mouseup 1",
    );
    assert_eq!(log.next("preview_ready")["measures"], 1);
    heard(&elsewhere, "is being sent a preview", 1);
}
