//! What the manual shows must work.

use crate::support::{Project, in_project};
use std::path::PathBuf;

fn pages() -> Vec<(PathBuf, String)> {
    let paths = in_project("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([in_project("README.md")]);
    paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn every_whole_file_in_it_passes_check() {
    let (project, mut count) = (Project::copy_of(&in_project("tours/alderford")), 0);
    for (_, text) in pages() {
        for example in text.split("```ron\n").skip(1).map(|rest| rest.split("```").next().unwrap())
        {
            project
                .write("example.ron", example)
                .run("check example.ron --scenario scenario.ron", &[]);
            count += 1;
        }
    }
    assert!(count >= 4);
}

#[test]
fn every_link_leads_somewhere_and_every_option_exists() {
    let project = Project::new();
    for (path, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.starts_with("http"))
        {
            assert!(path.with_file_name(link).exists(), "{path:?}: {link}");
        }
        for line in text.lines().filter_map(|line| line.strip_prefix("    floodwalk ")) {
            let help =
                project.run(&format!("{} --help", line.split(' ').next().unwrap()), &[]).stdout;
            let help = String::from_utf8(help).unwrap();
            assert!(
                line.split(' ')
                    .filter(|word| word.starts_with("--"))
                    .all(|option| help.contains(option)),
                "{path:?}: {line}"
            );
        }
    }
}

#[test]
fn doctor_completions_and_licences_have_something_to_say() {
    let (project, lock) =
        (Project::new(), std::fs::read_to_string(in_project("Cargo.lock")).unwrap());
    let output = |line: &str| {
        String::from_utf8(
            project.command(line, &[]).env("XR_RUNTIME_JSON", "none.json").output().unwrap().stdout,
        )
        .unwrap()
    };
    let findings = output("doctor");
    assert!(
        findings.contains("ok       GPU")
            && findings.contains("missing  OpenXR runtime: no OpenXR runtime is running. Start"),
        "{findings}"
    );
    assert!(output("completions bash").contains("--kiosk"));
    let listed = output("licences");
    let crates: Vec<_> =
        listed.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("` ")).collect();
    let is_locked = |(name, rest): &(&str, &str)| {
        lock.contains(&format!("\"{name}\"\nversion = \"{}\"", rest.split(' ').next().unwrap()))
    };
    assert!(crates.len() > 200 && crates.iter().all(is_locked), "run the licences example again");
}
