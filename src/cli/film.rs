//! `floodwalk film`

use super::open::Opened;
use super::options::{self, SolverOptions};
use super::programs::{self, plain_file};
use super::progress::Progress;
use super::signal;
use super::studio::Studio;
use crate::base::error::{Error, Result};
use crate::base::gpu::Gpu;
use crate::base::words::clock;
use crate::experience::Camera;
use crate::formats::atomic;
use crate::render::{Quality, Settings};
use crate::session::{Session, Setup, Tape};
use glam::UVec2;
use std::io::Write;
use std::path::{Path, PathBuf};

/// The tour moves on at least this often a second, so that sound and captions keep time at any --fps.
const LEAST_STEPS: u32 = 10;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  floodwalk film town/tour.ron --out tour.mp4 --size 1920x1080 --language de"
)]
pub struct Arguments {
    /// Without one, the bundled tour
    tour: Option<PathBuf>,
    #[arg(long, value_name = "MP4")]
    out: PathBuf,
    #[arg(long, value_name = "WxH", value_parser = options::size, default_value = "1280x720")]
    size: UVec2,
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=120))]
    fps: u32,
    #[arg(long, value_enum, default_value = "high")]
    quality: Quality,
    /// One of the tour's languages [default: its first]
    #[arg(long, value_name = "L")]
    language: Option<String>,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (mut encode, mut join, opened) =
        (programs::ffmpeg()?, programs::ffmpeg()?, Opened::new(arguments.tour.as_deref())?);
    let (tour, tape) = (opened.needed_tour(arguments.language.as_deref())?, Tape::default());
    let (folder, length) = (atomic::folder_of(&arguments.out), tour.0.usual_seconds(tour.1));
    atomic::prepare_folder(folder)?;
    signal::catch();
    let unwritable = |error: std::io::Error| {
        Error::in_file(&arguments.out, format!("cannot be written: {error}. Choose another --out"))
    };
    let scratch =
        tempfile::Builder::new().prefix(".floodwalk-").tempdir_in(folder).map_err(unwritable)?;
    let [pictures, sound, whole] =
        ["pictures.mp4", "sound.raw", "whole.mp4"].map(|name| scratch.path().join(name));

    let setup = Setup { tour: Some(tour), sound: tape.sound(), ..Setup::default() };
    let mut session =
        Session::new(&opened.world, arguments.solver.means(&opened.world, false)?, setup)?;
    if let Some(player) = &mut session.player {
        player.is_automatic = true;
        player.restart(&mut session.visit);
    }
    let (size, fps) =
        (format!("{}x{}", arguments.size.x, arguments.size.y), arguments.fps.to_string());
    encode.args(["-f", "rawvideo", "-pix_fmt", "rgba", "-s", &size, "-r", &fps, "-i", "-"]);
    // Players expect even sides, and video's own colours.
    encode.args([
        "-vf",
        "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709",
        "-colorspace",
        "bt709",
        "-pix_fmt",
        "yuv420p",
    ]);
    programs::run(encode.arg(plain_file(&pictures)), |video| {
        shoot(&mut session, &arguments, &tape, (video, &sound), length)
    })?;
    join.arg("-i")
        .arg(plain_file(&pictures))
        .args(["-f", "f32le", "-ar", &Tape::RATE.to_string(), "-ac", "2", "-i"])
        .arg(plain_file(&sound));
    programs::run(
        join.args(["-c:v", "copy", "-c:a", "aac", "-movflags", "+faststart"])
            .arg(plain_file(&whole)),
        |_| Ok(Ok(())),
    )?;
    std::fs::rename(&whole, &arguments.out).map_err(unwritable)?;
    eprintln!("The film, about {} long, is in {}", clock(length), arguments.out.display());
    Ok(())
}

fn shoot(
    session: &mut Session,
    arguments: &Arguments,
    tape: &Tape,
    (video, sound): (&mut dyn Write, &Path),
    length: f64,
) -> Result<std::io::Result<()>> {
    let (mut camera, mut progress) =
        (Camera::new(&session.visit, arguments.size), Progress::new("Filming", length));
    let mut studio = Studio::new(
        &Gpu::headless()?,
        &session.visit.scene,
        &[camera.view(&session.visit)],
        Settings::for_pictures(arguments.quality),
    )?;
    let (steps, mut samples) = (u64::from(LEAST_STEPS.div_ceil(arguments.fps)), Vec::new());
    let rate = steps * u64::from(arguments.fps);
    for step in 0.. {
        if step % steps == 0 && session.guiding().is_none_or(|player| player.is_over) {
            break;
        }
        session.settle()?;
        camera.tick(1.0 / rate as f64, &session.visit);
        let view = camera.view(&session.visit);
        if step % steps == 0 {
            progress.reach((step as f64 / rate as f64).min(length))?;
            let picture = studio.take(&session.visit.scene, &[view], |interface, view| {
                Some(interface.captions(session, view))
            })?;
            if let Err(error) = video.write_all(picture.pixels.as_flattened()) {
                return Ok(Err(error));
            }
        }
        session.listen(&view);
        let due = (step + 1) * u64::from(Tape::RATE) / rate - step * u64::from(Tape::RATE) / rate;
        samples.extend(tape.record(due as usize).into_iter().flat_map(f32::to_le_bytes));
        session.step(1.0 / rate as f64);
    }
    atomic::write(sound, samples).map(Ok)
}
