//! Solves for stations, each on a thread of its own and with one job at a time.

use super::link::{Address, Link, Token};
use super::protocol::{Reply, Request};
use crate::base::error::{Error, Result};
use crate::formats::folder::{Files, Folder};
use crate::formats::input::Input;
use crate::formats::ron_file::RonFile;
use crate::scenario::{self, Measure, Purpose, World};
use crate::solver::Engine;
use crate::timeline::{Dispatch, Job, Keep, Run, Simulation, Stamp};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

const MOST_MEASURES: usize = 2000;
/// Beyond the stations: connections that have yet to show their token.
const MOST_STRANGERS: usize = 64;
const SEND_EVERY: Duration = Duration::from_millis(30);
const SIGN_OF_LIFE: Duration = Duration::from_secs(1);
/// A station that is silent for this long has gone.
const SILENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
pub struct Limits {
    pub stations: usize,
    pub cells: usize,
    /// In bytes.
    pub message: usize,
    /// For each station's frames and checkpoints, in bytes.
    pub memory: usize,
}

type Engines<'a> = &'a (dyn Fn(&World, bool) -> Result<Engine> + Sync);

/// Never returns unless it cannot listen. `engines` gives one for full runs, or for previews.
pub fn serve(address: &Address, token: &Token, limits: Limits, engines: Engines) -> Result<()> {
    let addresses = address.resolve()?;
    token.permits(&addresses)?;
    let taken = |error| {
        Error::new(format!("{} cannot be listened on: {error}. Choose another --listen", address.0))
    };
    let listener = TcpListener::bind(&addresses[..]).map_err(taken)?;
    eprintln!("Listening on {}", listener.local_addr().map_err(taken)?);
    let (connections, stations) = (Arc::new(()), Arc::new(()));
    std::thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            let (connection, stations) = (connections.clone(), &stations);
            if Arc::strong_count(&connection) > limits.stations + MOST_STRANGERS {
                continue;
            }
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                let peer = stream.peer_addr().map_or(String::new(), |peer| peer.to_string());
                let Err(why) = attend(stream, token, limits, engines, stations, &peer);
                eprintln!(
                    "{peer} has gone, and its work is dropped: {}",
                    why.to_string().escape_debug()
                );
                drop(connection);
            });
        }
    });
    Ok(())
}

fn attend(
    stream: TcpStream,
    token: &Token,
    limits: Limits,
    engines: Engines,
    stations: &Arc<()>,
    peer: &str,
) -> Result<std::convert::Infallible> {
    let mut link = Link::accept(stream, token)?;
    link.largest_message = limits.message;
    let seat = stations.clone();
    let Err(why) = if Arc::strong_count(&seat) > limits.stations + 1 {
        Err(Error::new(format!(
            "it is full, with {} stations. Try later, or raise its --max-stations",
            limits.stations
        )))
    } else {
        Desk::open(&mut link, limits, engines, peer).and_then(Desk::work)
    };
    drop(seat);
    if link.send(&Reply::Refused(why.to_string()), &[]).is_ok() {
        link.linger();
    }
    Err(why)
}

/// One station's world, and the runs that its next plan may resume from.
struct Desk<'a> {
    link: &'a mut Link,
    peer: &'a str,
    world: Arc<World>,
    engines: [Engine; 2],
    keep: Keep,
    earlier: Vec<Arc<Run>>,
}

fn next_request(link: &mut Link, patience: Duration) -> Result<Option<(Request, Vec<u8>)>> {
    let request = link.receive(patience)?;
    if link.last_heard.elapsed() > SILENCE {
        Err(Error::new("it fell silent"))
    } else {
        Ok(request)
    }
}

impl<'a> Desk<'a> {
    fn open(link: &'a mut Link, limits: Limits, engines: Engines, peer: &'a str) -> Result<Self> {
        let Some((Request::World { scenario, files }, bytes)) = next_request(link, SILENCE)? else {
            return Err(Error::new("a station must send its world first"));
        };
        let mut rest = &bytes[..];
        let files: Option<Files> = files
            .into_iter()
            .map(|(name, length)| Some((name, rest.split_off(..length)?.to_vec())))
            .collect();
        let folder =
            Folder::sent(files.ok_or_else(|| Error::new("the world's files are cut short"))?);
        let world = Arc::new(scenario::load(
            &folder.read(&scenario)?,
            &folder.beside(&scenario),
            Purpose::Solving(limits.cells),
        )?);
        let engines = [engines(&world, false)?, engines(&world, true)?];
        link.send(&Reply::Ready(Stamp::new(&world, &engines[0])), &[])?;
        link.last_heard = Instant::now();
        eprintln!("{peer} has sent a world of {} cells", world.grid.cells());
        Ok(Self {
            link,
            peer,
            world,
            engines,
            keep: Keep::within(limits.memory / 3),
            earlier: Vec::new(),
        })
    }

    fn work(mut self) -> Result<std::convert::Infallible> {
        let mut pending = None;
        loop {
            let request = match pending.take() {
                None => next_request(self.link, SIGN_OF_LIFE)?.map(|(request, _)| request),
                known => known,
            };
            match request {
                Some(Request::Solve { job, measures, is_preview, keep }) => {
                    let measures = self.checked(&measures)?;
                    pending = self.solve(job, &Job { measures, is_preview }, keep)?;
                }
                Some(Request::World { .. }) => return Err(Error::new("a station has one world")),
                Some(Request::Ping) => self.link.send(&Reply::Alive(0.0), &[])?,
                Some(Request::Cancel) | None => {}
            }
        }
    }

    fn checked(&self, measures: &[Measure]) -> Result<Arc<[Measure]>> {
        let (nowhere, plan) =
            (Folder::sent(Files::new()), RonFile::new(&Input::embedded("the plan", b"")));
        let place = plan.field("measures");
        place.require(
            measures.len() <= MOST_MEASURES,
            format!("it has over {MOST_MEASURES} measures. Join some, or solve it locally"),
        )?;
        measures
            .iter()
            .map(|measure| {
                measure
                    .checked(&self.world.site(&nowhere), Some(&self.world), place)
                    .map(|_| measure.clone())
            })
            .collect()
    }

    /// Returns the request that cut it short, if one did.
    fn solve(&mut self, number: u64, job: &Job, wanted: Keep) -> Result<Option<Request>> {
        let keep = Keep { frames: wanted.frames.min(self.keep.frames), ..self.keep };
        // A run that kept no frames cannot lend any.
        self.earlier.retain(|run| keep.frames == 0 || run.computed_until().is_some());
        let mut simulation = Simulation::of(
            &self.world,
            job,
            &self.engines[usize::from(job.is_preview)],
            &self.earlier,
            keep,
        )?;
        eprintln!(
            "{} is being sent a {}",
            self.peer,
            if job.is_preview { "preview" } else { "full run" }
        );
        let (link, mut dispatch, mut sent, mut interruption) =
            (&mut *self.link, Dispatch::default(), Instant::now(), Ok(None));
        let mut attend = |time: f64, run: &Run| {
            dispatch.send_news(run, &mut |piece, bytes| {
                link.send(&Reply::Piece(number, piece), bytes)
            })?;
            link.send(&Reply::Alive(time), &[])?;
            let request = next_request(link, Duration::ZERO)?.map(|(request, _)| request);
            Ok(request.filter(|request| !matches!(request, Request::Ping)))
        };
        let solved = simulation.advance(|time, run| {
            if sent.elapsed() > SEND_EVERY {
                (interruption, sent) = (attend(time, run), Instant::now());
            }
            matches!(interruption, Ok(None))
        });
        let interruption: Result<Option<Request>> = interruption;
        match (solved, interruption?) {
            (Err(error), _) => {
                return link.send(&Reply::Failed(number, error.to_string()), &[]).map(|()| None);
            }
            (Ok(()), Some(request)) => return Ok(Some(request)),
            (Ok(()), None) => dispatch.send_rest(
                &mut simulation,
                wanted.checkpoints > 0,
                &mut |piece, bytes| link.send(&Reply::Piece(number, piece), bytes),
            )?,
        }
        if !job.is_preview {
            // The run without measures, and the latest other one.
            self.earlier.retain(|run| run.measures.is_empty() != job.measures.is_empty());
            self.earlier.push(Arc::new(simulation.run));
        }
        Ok(None)
    }
}
