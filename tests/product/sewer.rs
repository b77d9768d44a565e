//! The sewer: alone against SWMM's own results, and under a street.

use crate::support::files::is_water;
use crate::support::{BACKENDS, Project, Results, shared, swmm};
use std::path::Path;

/// Three manholes under a dry street, and an outfall in a river behind a wall.
const NETWORK: &str = "[options]\nflow_units LPS\nrouting_step 2\n[junctions]\nA 8.6 1.4\nB 8.5 1.5\nC 8.4 1.3\n\
    [outfalls]\nMouth 8.3 FREE\n[conduits]\nAB A B 20 0.013 0 0\nBC B C 20 0.013 0 0\nDrain C Mouth 30 0.013 0 0\n\
    [xsections]\nAB CIRCULAR 0.5\nBC CIRCULAR 0.5\nDrain CIRCULAR 0.6\n\
    [coordinates]\nA 11 31\nB 31 31\nC 51 21\nMouth 81 21\n[vertices]\nBC 45 31\n";

pub fn street(network: &str, fields: &str) -> Project {
    let project = Project::new();
    project
        .grid("terrain.asc", [48, 24], 2.0, |x, _| if x > 70.0 { 8.0 } else { 10.0 })
        .write("network.inp", network);
    project.scenario(&format!(
        "sewer: (file: \"network.inp\"), defences: [Wall(line: [(66, -1), (66, 49)], crest: Level(12))], duration: 300, output_interval: 5, {fields}"
    ));
    project
}

pub fn behind_a_wall() -> Project {
    street(NETWORK, "boundaries: [(edge: East, kind: Level(Table([(0, 8), (100, 11)])))]")
}

fn series(results: &Results, table: &str, id: &str, column: &str) -> Vec<f64> {
    results
        .table(table)
        .iter()
        .filter(|row| row.text("id") == id)
        .map(|row| row.number(column))
        .collect()
}

fn on_street(results: &Results) -> f64 {
    results
        .raster("final_depth")
        .cells()
        .filter(|(x, ..)| *x < 64.0)
        .map(|(.., depth)| 4.0 * depth)
        .sum()
}

#[test]
fn every_real_network_loads_and_names_what_it_leaves_out() {
    let Some(cases) = shared("cases") else { return };
    let folders = ["swmm_examples", "swmm_examples/with_results", "bellinge", "ea_test8b_sewer"];
    let files = folders
        .iter()
        .flat_map(|folder| cases.join(folder).read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let networks: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|extension| extension == "inp")).collect();
    assert!(networks.len() >= 27);
    for network in networks {
        let said = String::from_utf8(Project::new().run("check", &[&network]).stderr).unwrap();
        assert!(said.lines().count() <= 1, "{said}");
        assert_eq!(
            said.contains("water quality"),
            network.to_string_lossy().contains("Example1"),
            "{said}"
        );
    }
}

#[test]
fn flow_and_depth_are_near_swmms_own() {
    let Some(cases) = shared("cases") else { return };
    for (network, output) in [
        ("swmm_examples/extran1.inp", "swmm_examples/with_results/extran1.out"),
        ("swmm_examples/user1.inp", "swmm_examples/with_results/user1.out"),
    ] {
        let (project, network) = (Project::new(), cases.join(network));
        project.write("swmm.out", std::fs::read(cases.join(output)).unwrap());
        let (ours, theirs) = (
            project.simulate_file(&network, "ours", ""),
            project.simulate_file(&network, "theirs", "--replay swmm.out"),
        );
        let [flow, depth] = swmm::errors(&ours, &theirs, &swmm::inverts(&network));
        assert!(flow <= 0.08 && depth <= 0.12, "{network:?}: {flow} and {depth}");
        assert!(ours.volume("error").abs() < 1e-9 * ours.volume("inflow"));
    }
}

#[test]
fn a_high_river_comes_up_behind_a_dry_wall_on_both_backends() {
    // Held all over, since a river held only at its edge sloshes, and the manhole with it.
    let river = "Polygon([(70, 0), (96, 0), (96, 48), (70, 48)])";
    let project = street(
        NETWORK,
        &format!("boundaries: [(area: {river}, kind: Level(Table([(0, 8), (100, 11)])))]"),
    );
    let [cpu, gpu] =
        BACKENDS.map(|backend| project.simulate(backend, &format!("--backend {backend}")));
    for results in [&cpu, &gpu] {
        assert!(
            on_street(results) > 60.0
                && results.volume("error").abs() < 1e-4 * results.volume("inflow")
        );
        let spill = series(results, "sewer_nodes", "C", "overflow_m3s");
        let wobble = spill[30..]
            .windows(3)
            .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs())
            .fold(0.0, f64::max);
        assert!(spill[40] > 0.2 && wobble < 0.1 * spill[40], "{spill:?}");
        assert!(series(results, "sewer_links", "Drain", "flow_m3s")[40] < -0.3);
    }
    assert!((on_street(&cpu) / on_street(&gpu) - 1.0).abs() < 0.02);
    assert!(
        (on_street(&project.simulate("preview", "--preview")) / on_street(&cpu) - 1.0).abs() < 0.3
    );
}

#[test]
fn a_flap_gate_a_plug_or_sealed_lids_keep_the_street_dry() {
    let project = behind_a_wall();
    project.plan("block.ron", "BlockPipe(pipe: \"drain\")");
    project.plan(
        "seal.ron",
        "SealManhole(manhole: \"A\"), SealManhole(at: (30, 30)), SealManhole(manhole: \"C\")",
    );
    for plan in ["block", "seal"] {
        assert_eq!(
            on_street(&project.simulate(plan, &format!("--plan {plan}.ron"))),
            0.0,
            "{plan}"
        );
    }
    project.plan("typo.ron", "BlockPipe(pipe: \"Draim\")");
    assert!(
        project
            .refusal("simulate scenario.ron --out out --plan typo.ron")
            .contains("Did you mean `Drain`?")
    );
    project.write("network.inp", NETWORK.replace("FREE", "FREE YES"));
    assert_eq!(on_street(&project.simulate("gate", "")), 0.0);
}

#[test]
fn a_resumed_run_has_the_same_sewer() {
    let project = behind_a_wall();
    project.plan("plan.ron", "BlockPipe(pipe: \"Drain\", built_at: 200)").simulate("base", "");
    let [whole, resumed] = [("whole", ""), ("resumed", "--from base")]
        .map(|(out, from)| project.simulate(out, &format!("--plan plan.ron {from}")));
    assert!(resumed.figure("resumed_from_s") >= 150.0);
    whole.assert_same_bits(&resumed);
    assert_eq!(
        series(&whole, "sewer_nodes", "A", "head_m"),
        series(&resumed, "sewer_nodes", "A", "head_m")
    );
}

#[test]
fn rain_drains_through_the_manholes_and_is_counted_once() {
    let catchment = "[raingages]\nG INTENSITY 1:00 1 TIMESERIES R\n[timeseries]\nR 0:00 100\n[subcatchments]\nS G A 1 100 100 1 0\n[subareas]\nS 0.01 0.1 0 0 100 OUTLET\n";
    let network = format!("{NETWORK}{catchment}");
    let rained =
        street(&network, "sources: [Rain(mm_per_hour: Constant(360))]").simulate("out", "");
    assert!(
        (rained.volume("inflow") / (96.0 * 48.0 * 0.03) - 1.0).abs() < 1e-3
            && rained.volume("error").abs() < 1e-4 * rained.volume("inflow")
    );
    assert!(
        series(&rained, "sewer_nodes", "A", "overflow_m3s")[50] < -1e-3
            && on_street(&rained) < 0.99 * 64.0 * 48.0 * 0.03
    );
    let from_catchment = street(&network, "").simulate("out", "");
    assert!(
        (20.0..83.4).contains(&from_catchment.volume("inflow"))
            && from_catchment.raster("final_depth").at(81.0, 21.0) > 0.0
    );
}

#[test]
fn a_rim_that_disagrees_and_a_mistyped_node_are_reported() {
    let project = behind_a_wall();
    assert!(
        String::from_utf8_lossy(&project.run("check scenario.ron", &[]).stderr)
            .contains("`C`, was 0.30 m below the ground")
    );
    project.write("network.inp", NETWORK.replace("Drain C Mouth", "Drain C Moth"));
    assert!(
        project
            .refusal("check scenario.ron")
            .contains("network.inp:13: there is no node named `Moth`")
    );
}

/// The test's own terrain is not at hand, so the manhole opens on to a gentle slope.
#[test]
fn the_manhole_of_test_8b_spills_as_in_xpstorm() {
    let Some(network) = shared("cases/ea_test8b_sewer/network.inp") else { return };
    let project = Project::new();
    project.write("network.inp", std::fs::read(network).unwrap());
    project.write(
        "terrain.asc",
        crate::support::files::ascii_grid([15, 15], [264_865.0, 664_717.0], 4.0, |x, _| {
            31.46 - 0.005 * (x % 5000.0 - 4895.0).clamp(-30.0, 30.0)
        }),
    );
    project.scenario("sewer: (file: \"network.inp\"), boundaries: [(edge: East, kind: Open)], duration: 18000, output_interval: 30");
    let spill = series(&project.simulate("out", ""), "sewer_nodes", "J1", "overflow_m3s");
    let (peak, net) = (spill.iter().copied().fold(0.0, f64::max), 30.0 * spill.iter().sum::<f64>());
    println!("peak {peak:.2} m³/s, net {net:.0} m³");
    assert!(
        (peak / 2.0 - 1.0).abs() < 0.15 && (net / 4965.0 - 1.0).abs() < 0.15,
        "{peak} and {net}"
    );
}

#[test]
fn bellinge_floods_and_replays_and_is_drawn_in_a_handful_of_calls() {
    let Some(folder) = shared("cases/bellinge") else { return };
    let project = Project::new();
    let scenario = |more: &str| {
        let file = |name: &str| format!("{:?}", folder.join(name));
        let more = more.replace("OUT", &file("network_made_up_storm.out"));
        let text = format!(
            "Scenario(version: 1, terrain: (file: {}, cell_size: 20), sewer: (file: {}, {more}), duration: 3600, output_interval: 300)",
            file("terrain_utm32.tif"),
            file("network_made_up_storm.inp")
        );
        project.write("scenario.ron", text).simulate_file(Path::new("scenario.ron"), "out", "")
    };
    let coupled = scenario("");
    assert!(
        coupled.figure("flooded_area_m2") > 1e4
            && coupled.volume("error").abs() < 1e-4 * coupled.volume("inflow")
    );
    assert_eq!(scenario("results: OUT").table("sewer_links").len(), 36 * 1044);
    let [plain, cut] = ["", "--cutaway"].map(|option| {
        let picture = project.render(&format!(
            "--time 1200 --size 640x360 --quality low --stats stats.json {option}"
        ));
        (picture.count(is_water), project.json("stats.json")["draw_calls"].as_u64().unwrap())
    });
    assert!(cut.0 > plain.0 + 200 && cut.1 <= plain.1 + 3, "{plain:?} and {cut:?}");
}

/// A tank with a steady inflow in m³/s, which `links` drain to an outfall 3 m lower.
fn tank(inflow: f64, links: &str) -> Results {
    let project = Project::new();
    project.write(
        "network.inp",
        format!(
            "[OPTIONS]\nFLOW_UNITS CMS\nFLOW_ROUTING DYNWAVE\nEND_TIME 4:00\nREPORT_STEP 0:01\n\
            [STORAGE]\nTank 3 9 0 FUNCTIONAL 0 0 200\n[OUTFALLS]\nOut 0 FREE\n\
            [DWF]\nTank FLOW {inflow}\n{links}"
        ),
    );
    project.simulate_file(Path::new("network.inp"), "out", "")
}

fn last_depth_in_tank(results: &Results) -> f64 {
    series(results, "sewer_nodes", "Tank", "head_m").last().unwrap() - 3.0
}

#[test]
fn a_culverts_mouth_holds_the_water_back_as_in_hds_5() {
    let culvert = "[CONDUITS]\nC Tank Out 60 0.012 0 0\n[XSECTIONS]\nC CIRCULAR 1 0 0 0 1 1";
    let intensity = 1.811 * 2.5 / std::f64::consts::FRAC_PI_4;
    let expected = 0.0398 * intensity * intensity + 0.67 - 0.5 * 0.05;
    let depth = last_depth_in_tank(&tank(2.5, culvert));
    assert!((depth / expected - 1.0).abs() < 0.01, "{depth}, and not {expected}");
}

#[test]
fn a_pid_rule_holds_a_tank_at_the_depth_that_its_variable_names() {
    let gate = "[ORIFICES]\nGate Tank Out SIDE 0 0.65\n[XSECTIONS]\nGate RECT_CLOSED 0.5 1\n\
        [CONTROLS]\nVARIABLE Full = NODE Tank DEPTH\n\
        RULE Hold\nIF Full <> 2\nTHEN ORIFICE Gate SETTING = PID -0.5 5 0";
    let depth = last_depth_in_tank(&tank(0.5, gate));
    assert!((depth - 2.0).abs() < 0.01, "{depth}");
}

#[test]
fn silt_raises_a_pipes_floor() {
    let pipe = "[CONDUITS]\nC Tank Out 60 0.012 0 0\n[XSECTIONS]\nC FILLED_CIRCULAR 1 0.4";
    let depth = last_depth_in_tank(&tank(0.02, pipe));
    assert!((0.4..0.45).contains(&depth), "{depth}");
}

#[test]
fn a_river_that_jumps_up_fills_a_dry_pipe_without_spilling() {
    let project = Project::new();
    project.write(
        "network.inp",
        "[OPTIONS]\nFLOW_UNITS CMS\nINERTIAL_DAMPING NONE\nEND_TIME 0:10\nREPORT_STEP 0:00:05\n\
        [JUNCTIONS]\nEnd 0.15 4\n[OUTFALLS]\nOut 0 TIMESERIES River\n\
        [TIMESERIES]\nRiver 0 0 0:01:00 0 0:01:01 1.4\n\
        [CONDUITS]\nC End Out 300 0.02 0 0\n[XSECTIONS]\nC CIRCULAR 3.6",
    );
    let results = project.simulate_file(Path::new("network.inp"), "out", "");
    let highest = series(&results, "sewer_nodes", "End", "head_m").into_iter().fold(0.0, f64::max);
    assert!((1.3..2.8).contains(&highest), "{highest}");
}

#[test]
fn a_steady_inflow_stays_steady_in_level_pipes_and_a_siphon() {
    let Some(network) = shared("cases/swmm_examples/test4.inp") else { return };
    let (project, text) = (Project::new(), std::fs::read_to_string(network).unwrap());
    for cfs in [30.0, 40.0] {
        project.write("network.inp", text.replace("100.00000", &f64::to_string(&cfs)));
        let results = project.simulate_file(Path::new("network.inp"), "out", "");
        let flows = &series(&results, "sewer_links", "3", "flow_m3s")[120..340];
        assert!(flows.iter().all(|flow| (flow / 0.028_317 / cfs - 1.0).abs() < 0.01), "{flows:?}");
    }
}
