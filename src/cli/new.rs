//! `floodwalk new`

use super::{open, progress, starter};
use crate::base::error::{Error, Result};
use crate::base::geometry::Bounds;
use crate::formats::atomic;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::models;
use crate::formats::ron_file::quoted;
use crate::scenario::{self, Purpose, World};
use crate::solver::Engine;
use crate::timeline::{DEFAULT_BUDGET, Job, Keep, Simulation};
use std::path::{Component, Path, PathBuf};

/// Few enough for rain on every one of them to be computed in a minute on a laptop.
const CELLS: u32 = 250_000;
/// In cells times seconds over their size. A flood this small is computed in full to find its views.
const QUICK_WORK: f64 = 3e7;
/// The example storm: each share of it, and the rain from then on against the mean.
const STORM: [(f64, f64); 6] =
    [(0.0, 0.4), (0.2, 1.0), (0.4, 2.2), (0.6, 1.0), (0.8, 0.4), (1.0, 0.0)];

#[derive(clap::Args)]
#[command(after_help = "Your files stay where they are, and the scenario refers to them.

Examples:
  floodwalk new town --terrain dem.tif --buildings houses.shp
  floodwalk new town --terrain tiles/*.xyz --crs EPSG:25832 --imagery photo.jpg
  floodwalk new replay --results run.slf")]
pub struct Arguments {
    /// The folder for scenario.ron and tour.ron
    dir: PathBuf,
    /// GeoTIFF, ESRI ASCII or XYZ; several make a mosaic
    #[arg(long, value_name = "FILE", num_args = 1.., required_unless_present = "results")]
    terrain: Vec<PathBuf>,
    /// GeoJSON, Shapefile, GeoPackage, CityJSON, OBJ or glTF
    #[arg(long, value_name = "FILE")]
    buildings: Option<PathBuf>,
    /// A raster with the roofs in it, for the buildings' heights
    #[arg(long, value_name = "FILE", requires = "buildings")]
    surface: Option<PathBuf>,
    /// An orthophoto: GeoTIFF, or PNG or JPEG with a world file
    #[arg(long, value_name = "FILE")]
    imagery: Option<PathBuf>,
    #[arg(long, value_name = "FILE")]
    streets: Option<PathBuf>,
    #[arg(long, value_name = "FILE")]
    trees: Option<PathBuf>,
    /// Points with names
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// A SWMM .inp file
    #[arg(long, value_name = "FILE")]
    sewer: Option<PathBuf>,
    /// Another model's results, to replay
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// The terrain's coordinate system, where its files do not say, such as EPSG:25832
    #[arg(long)]
    crs: Option<String>,
    /// Of the terrain's heights
    #[arg(long, value_parser = ["metres", "feet"])]
    height_unit: Option<String>,
}

/// Relative where the two share more than the root, so that they can be moved together.
fn way_to(file: &Path, from: &Path) -> Result<String> {
    let (folder, name) = (atomic::folder_of(file), file.file_name().unwrap_or_default());
    let whole = |path: &Path| {
        path.canonicalize()
            .map_err(|_| Error::in_file(file, "no such file. Check its spelling and its folder"))
    };
    let (file, from) = (whole(folder)?.join(name), whole(from)?);
    let shared = file.components().zip(from.components()).take_while(|(a, b)| a == b);
    let (count, is_related) = (
        shared.clone().count(),
        shared.filter(|(part, _)| matches!(part, Component::Normal(_))).count() > 0,
    );
    let relative = from
        .components()
        .skip(count)
        .map(|_| Component::ParentDir)
        .chain(file.components().skip(count))
        .collect();
    let path: PathBuf = if is_related { relative } else { file.clone() };
    let text = path
        .to_str()
        .ok_or_else(|| Error::in_file(&file, "has a name that is not Unicode. Rename it"))?;
    Ok(quoted(&text.trim_start_matches(r"\\?\").replace('\\', "/")))
}

pub fn run(arguments: Arguments) -> Result<()> {
    let [scenario, tour] = ["scenario.ron", "tour.ron"].map(|name| arguments.dir.join(name));
    if let Some(taken) = [&scenario, &tour].into_iter().find(|path| path.exists()) {
        return Err(Error::in_file(
            taken,
            "is there already, and was left alone. Choose another folder",
        ));
    }
    let is_fresh = !arguments.dir.exists();
    atomic::prepare_folder(&arguments.dir)?;
    let texts = compose(&arguments, &scenario)
        .inspect_err(|_| drop(is_fresh.then(|| std::fs::remove_dir(&arguments.dir))))?;
    atomic::write(&scenario, &texts[0]).and_then(|()| atomic::write(&tour, &texts[1]))?;
    eprintln!(
        "Wrote {} and {}. Now: floodwalk play {}",
        scenario.display(),
        tour.display(),
        tour.display()
    );
    Ok(())
}

fn compose(arguments: &Arguments, path: &Path) -> Result<[String; 2]> {
    let (folder, input) = (Folder::containing(path), |text: &str| Input {
        path: path.into(),
        bytes: text.as_bytes().to_vec().into(),
    });
    let draft = |fields: String| {
        scenario::load(
            &input(&format!("Scenario(version: 1, duration: 1, {fields})")),
            &folder,
            Purpose::Showing,
        )
    };
    let files: Vec<_> =
        arguments.terrain.iter().map(|file| way_to(file, &arguments.dir)).collect::<Result<_>>()?;
    let mut terrain = Vec::from_iter((!files.is_empty()).then(|| {
        if let [one] = &files[..] {
            format!("file: {one}")
        } else {
            format!("file: [{}]", files.join(", "))
        }
    }));
    terrain.extend(arguments.crs.iter().map(|name| format!("crs: {}", quoted(name))));
    terrain.extend(
        arguments
            .height_unit
            .iter()
            .map(|unit| format!("height_unit: {}", if unit == "feet" { "Feet" } else { "Metres" })),
    );
    let results = arguments
        .results
        .as_ref()
        .map(|file| way_to(file, &arguments.dir))
        .transpose()?
        .map(|file| format!("results: (file: {file}),"));
    let cells = if results.is_some() { 6 * CELLS } else { CELLS };
    let bare = draft(format!(
        "terrain: ({}), {}",
        [&terrain[..], &[format!("cells: {cells}")]].concat().join(", "),
        results.as_deref().unwrap_or("")
    ))?;
    let has_false_zeros = results.is_none() && has_false_zeros(&bare);
    terrain.extend(has_false_zeros.then(|| "nodata: 0".into()));
    terrain.extend(
        (!files.is_empty() && bare.warnings.iter().any(|warning| warning.contains("cell_size")))
            .then(|| format!("cell_size: {:?}", bare.grid.cell)),
    );
    if has_false_zeros {
        eprintln!(
            "warning: the terrain falls sheer to exactly 0 round its edge, which is taken to be nodata. If it is not, remove `nodata: 0`"
        );
    }

    let name = arguments
        .dir
        .canonicalize()
        .unwrap_or_default()
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    let mut text = format!(
        "// Lines like this one are comments. Lengths are in metres and times in seconds, and positions are\n// as your GIS shows them for the terrain. `floodwalk check` tells you of any mistake.\nScenario(\n    version: 1,\n    name: {},\n",
        quoted(&name)
    );
    let mut line = |comment: &str, field: &str| {
        text.extend(comment.lines().map(|comment| format!("    // {comment}\n")));
        text.extend(field.lines().map(|field| format!("    {field}\n")));
    };
    if !terrain.is_empty() {
        line(
            &format!(
                "The flood is computed on cells of {:.2} m. Half the cell_size takes eight times as long.",
                bare.grid.cell
            ),
            &format!("terrain: ({}),", terrain.join(", ")),
        );
    }
    layers(arguments, &bare, &folder, &mut line)?;
    line(
        "What depths are shown in: Metres or Feet.",
        if bare.map.unit == 1.0 { "units: Metres," } else { "units: Feet," },
    );
    match &results {
        Some(results) => line(
            "This is replayed as it is. To sketch defences, make a scenario without it.",
            results,
        ),
        None => storm(&bare, &mut line),
    }
    let finished = |gauges: &str| {
        format!(
            "{text}    // Places to name and to record, each like (id: \"School\", at: (x, y)).\n    gauges: Points([{gauges}]),\n)\n"
        )
    };
    let world = open::world(&input(&finished("")), &folder)?;
    let keep = Keep { frames: DEFAULT_BUDGET / 4, checkpoints: 0 };
    let work = world.grid.cells() as f64 * world.duration / world.grid.cell;
    let mut glimpse = Simulation::of(
        &world,
        &Job { measures: Default::default(), is_preview: work > QUICK_WORK },
        &Engine::cpu(None)?,
        &[],
        keep,
    )?;
    progress::advance(&mut glimpse, "Looking for the flood", world.duration, None)?;
    let (tour, spot) = starter::tour(&world, &glimpse.run);
    Ok([
        finished(
            &spot.map_or(String::new(), |at| format!("(id: \"{}\", at: {at})", starter::GAUGE)),
        ),
        tour,
    ])
}

fn layers(
    arguments: &Arguments,
    bare: &World,
    folder: &Folder,
    line: &mut impl FnMut(&str, &str),
) -> Result<()> {
    let way =
        |file: &Option<PathBuf>| file.as_ref().map(|file| way_to(file, &arguments.dir)).transpose();
    if let Some((file, path)) = way(&arguments.buildings)?.zip(arguments.buildings.as_ref()) {
        let mut more = way(&arguments.surface)?
            .map_or(String::new(), |surface| format!(", surface: {surface}"));
        if let Some(read) = models::read(
            &Input::read(path)?,
            &Folder::containing(path),
            &path.file_name().unwrap_or_default().to_string_lossy(),
        )
        .transpose()?
        {
            let around = Bounds::around(read.corners().map(|at| at.truncate()));
            let is_unplaced =
                around.centre().length() < 500.0 && !around.overlaps(bare.site(folder).extent);
            more += &if is_unplaced {
                format!(", at: {}", starter::position(bare, bare.grid.bounds().centre()))
            } else {
                String::new()
            };
        }
        line(
            "Heights come from a usual field, or are 6 m. Name yours as height_field or storeys_field,\nor a raster with the roofs in it as surface.",
            &format!("buildings: (file: {file}{more}),"),
        );
    }
    way(&arguments.imagery)?.into_iter().for_each(|file| line("", &format!("imagery: {file},")));
    for (field, file) in [
        ("streets", &arguments.streets),
        ("trees", &arguments.trees),
        ("labels", &arguments.labels),
    ] {
        way(file)?.into_iter().for_each(|file| line("", &format!("{field}: (file: {file}),")));
    }
    let recorded = way(&arguments
        .sewer
        .as_ref()
        .filter(|_| arguments.results.is_some())
        .map(|network| network.with_extension("out")))?;
    way(&arguments.sewer)?.into_iter().for_each(|file| {
        line(
            "",
            &format!(
                "sewer: (file: {file}{}),",
                recorded.as_ref().map_or(String::new(), |out| format!(", results: {out}"))
            ),
        )
    });
    Ok(())
}

/// A larger place needs a longer storm before its valleys fill.
fn storm(world: &World, line: &mut impl FnMut(&str, &str)) {
    let (minutes, millimetres) = match world.grid.bounds().size().max_element() {
        ..2500.0 => (30.0, 80.0),
        ..10_000.0 => (60.0, 110.0),
        _ => (180.0, 180.0),
    };
    let rows = STORM.map(|(share, strength)| {
        format!("({:.0}, {:.0})", share * minutes * 60.0, strength * millimetres * 60.0 / minutes)
    });
    line(
        "Manning's n: about 0.02 for asphalt, 0.04 for a town and 0.1 for woods.",
        "roughness: (manning: 0.04),",
    );
    let caveat = format!(
        "THIS STORM IS ONLY AN EXAMPLE: {millimetres} mm in {minutes} minutes. It says nothing of your real risk.\nPut your own design storm here, as (second, mm an hour) or as Csv(\"rain.csv\")."
    );
    let river = "// Inflow(area: Circle(center: (x, y), radius: 10), discharge: Constant(20)),";
    line(
        &caveat,
        &format!(
            "sources: [\n    Rain(mm_per_hour: Table([{}])),\n    Infiltration(mm_per_hour: 5),\n    // A river, in m³/s:\n    {river}\n],",
            rows.join(", ")
        ),
    );
    let edges = ["North", "East", "South", "West", "Nodata"]
        .map(|edge| format!("    (edge: {edge}, kind: Open),\n"));
    line(
        "Water leaves freely all round. For the sea, make an edge's kind Level(Constant(0)).",
        &format!("boundaries: [\n{}],", edges.concat()),
    );
    line("", &format!("duration: {},", minutes * 90.0));
}

/// Whether much of the edge is exactly 0, with cliffs wherever real ground begins.
fn has_false_zeros(world: &World) -> bool {
    let (grid, height) = (world.grid, |cell: usize| world.datum + f64::from(world.terrain[cell]));
    let rim: Vec<_> = (0..grid.cells()).filter(|&cell| grid.neighbours(cell).count() < 4).collect();
    let beside = (0..grid.cells())
        .filter(|&cell| height(cell) == 0.0)
        .flat_map(|cell| grid.neighbours(cell))
        .filter(|&cell| height(cell) > 0.0);
    let mut steps: Vec<_> =
        beside.map(|cell| grid.neighbours(cell).map(height).fold(0.0, f64::max)).collect();
    steps.sort_by(f64::total_cmp);
    let is_sheer = steps.get(steps.len() / 2).is_some_and(|&step| step > 3.0 * grid.cell);
    is_sheer && 2 * rim.iter().filter(|&&cell| height(cell) == 0.0).count() > rim.len()
}
