//! Other models' results.

use crate::support::files::{Row, is_water, is_white};
use crate::support::{Project, shared};

/// A place, the last time, and the depth there, as netCDF4, h5py and NumPy read them.
const READ_ELSEWHERE: &[(&str, [f64; 2], f64, f64)] = &[
    ("ugrid/simplebox_hex7_map.nc", [292.938, 1412.039], 115.0, 5.8111),
    ("ugrid/manzese_1d2d_small_map.nc", [525337.500, 9249312.500], 3000.0, 0.3000),
    ("3di/results_3di.nc", [9.000, 3.000], 60.0, 0.0089),
    ("sfincs/sfincs_map.nc", [325329.688, 5048201.500], 172800.0, 0.1629),
    ("anuga/Small_catchment_testcase.sww", [504336.050, 1597943.534], 21600.0, 3.3140),
    ("anuga/cairns.sww", [369679.385, 8129213.667], 500.0, 2.2800),
    ("hec_ras/baldeagle_multi2d.hdf", [2006558.370, 320785.700], 259200.0, 18.3913),
    ("hec_ras/temp.p01.hdf", [470515.294, 9269856.207], 3600.0, 0.0768),
    ("tuflow/regular_grid.xmdf", [381550.452, 168704.318], 18000.0, 0.9320),
    ("tuflow/regular_grid_scalar.dat", [381550.452, 168704.318], 18000.0, 0.9320),
    ("hydro_as_2d/wspl.h5", [0.667, -0.476], 3600.0, 0.0789),
    ("hydro_as_2d/wspl.dat", [0.667, -0.476], 3600.0, 0.0789),
    ("tuflow_ptm/hydraul_006.2dm", [159.127, -31.412], 1.0, 5.1168),
    ("telemac/example_res_fr.slf", [16795.725, 3905.350], 4000.0, 21.5216),
    ("lisflood_fp_weir/res-0000.wd", [10250.000, 250.000], 900.0, 4.4500),
];

fn last_reading(file: &std::path::Path, [x, y]: [f64; 2]) -> Row {
    let project = Project::new();
    project.write("scenario.ron", format!("Scenario(version: 1, results: (file: {file:?}), gauges: Points([(id: \"g\", at: ({x}, {y}))]))"));
    project.simulate("out", "").table("gauges").pop().unwrap()
}

#[test]
fn every_format_gives_the_depths_that_another_reader_finds() {
    let Some(folder) = shared("cases/model_results") else { return };
    for &(file, at, time, depth) in READ_ELSEWHERE {
        let last = last_reading(&folder.join(file), at);
        assert!(
            (last.number("time_s") - time).abs() < 0.51
                && (last.number("depth_m") / depth - 1.0).abs() < 0.02,
            "{file}: {:?}",
            last.0
        );
    }
}

/// Its bed falls steeply within a cell there, so the depth depends on how the bed is laid on a grid.
#[test]
fn a_result_with_levels_alone_keeps_them() {
    let Some(file) = shared("cases/model_results/hec_ras/Muncie2DOnly_SI.p01.hdf") else { return };
    let last = last_reading(&file, [123435.538, 549784.904]);
    assert!(last.number("time_s") == 14400.0 && (last.number("level_m") - 283.0705).abs() < 0.002);
}

/// Points 2 m apart, with none where a building stands.
fn points() -> Project {
    let project = Project::new();
    for frame in 0..3 {
        let places =
            (0..900).map(|index| (f64::from(index % 30) * 2.0, f64::from(index / 30) * 2.0));
        let rows =
            places.filter(|(x, y)| (x - 30.0).abs().max((y - 30.0).abs()) > 7.0).map(|(x, y)| {
                format!(
                    "{x},{y},{},{},1,0\n",
                    x / 100.0,
                    f64::from(frame) * (1.0 - x / 100.0) / 2.0
                )
            });
        project.write(
            &format!("step{}.csv", 9 + frame),
            "X,Y,Z,Depth [m],vx,vy\n".to_owned() + &rows.collect::<String>(),
        );
    }
    project.write("scenario.ron", "Scenario(version: 1, results: (file: \"step9.csv\", interval: 30, model: \"MIKE\"), gauges: Points([(id: \"g\", at: (10, 10))]))");
    project
}

#[test]
fn points_are_triangulated_and_a_building_stays_a_hole() {
    let project = points();
    let results = project.simulate("out", "");
    let rows: Vec<_> = results
        .table("gauges")
        .iter()
        .map(|row| {
            [row.number("time_s"), (row.number("depth_m") * 100.0).round(), row.number("u_ms")]
        })
        .collect();
    assert_eq!(rows, [[0.0, 0.0, 0.0], [30.0, 45.0, 1.0], [60.0, 90.0, 1.0]]);
    assert!(
        results.summary["replay_of"] == "MIKE"
            && results.raster("max_depth").at(30.0, 30.0) == -9999.0
    );
    let mask = project.render("--time 60 --top-down --layer water-mask --size 116x116");
    assert!(mask.on_map(58.0).all(|(x, y, pixel)| match (x - 30.0).abs().max((y - 30.0).abs()) {
        ..5.0 => !is_white(pixel),
        9.0..26.0 => is_white(pixel),
        _ => true,
    }));
}

#[test]
fn a_replay_has_a_tour_and_takes_no_plan() {
    let project = points();
    assert!(
        project
            .plan("plan.ron", "Sandbags(line: [(5, 5), (9, 9)], height: 1)")
            .refusal("simulate scenario.ron --plan plan.ron --out out")
            .contains("needs a live scenario")
    );
    project.run("new town --results step9.csv", &[]);
    project
        .run("render town/tour.ron --stop flood --size 320x180 --quality low --out stop.png", &[]);
    assert!(crate::support::files::Picture::read(&project.path("stop.png")).count(is_water) > 2000);
}
