//! The weak machine's end: it sends the world once, and then only plans.

use super::link::{Address, Failure, Link, Token};
use super::protocol::{Reply, Request};
use crate::base::error::{Error, Result};
use crate::formats::folder::Folder;
use crate::scenario::{self, Purpose, World};
use crate::timeline::{Effort, Elsewhere, Job, Keep, Run, Stamp};
use std::sync::Arc;
use std::time::{Duration, Instant};

const LISTEN: Duration = Duration::from_millis(20);
const PING_EVERY: Duration = Duration::from_secs(2);
/// A server that is silent for this long has gone. It has longer to load a world.
const SILENCE: Duration = Duration::from_secs(15);
const LOADING: Duration = Duration::from_secs(120);

pub struct Station {
    address: Address,
    token: Token,
    world: Arc<World>,
    /// The message that carries the world.
    greeting: (Request, Vec<u8>),
    link: Option<Link>,
    jobs: u64,
}

impl Station {
    /// `scenario` is the text that `world` was loaded from, with `folder`.
    pub fn new(
        address: Address,
        token: Token,
        world: &Arc<World>,
        scenario: &crate::formats::input::Input,
        folder: &Folder,
    ) -> Result<Self> {
        if let Ok(addresses) = address.resolve() {
            token.permits(&addresses)?;
        }
        // Loading it again, as the server will, shows which files that takes.
        let folder = folder.anew();
        scenario::load(scenario, &folder, Purpose::Solving(usize::MAX))?;
        let (mut files, name) = (
            folder.files_read(),
            folder.key(&scenario.path.file_name().unwrap_or_default().to_string_lossy()),
        );
        files.insert(name.clone(), scenario.bytes.to_vec());
        let request = Request::World {
            scenario: name,
            files: files.iter().map(|(name, bytes)| (name.clone(), bytes.len())).collect(),
        };
        let greeting = (request, files.into_values().flatten().collect());
        Ok(Self { address, token, world: world.clone(), greeting, link: None, jobs: 0 })
    }

    fn named(&self, error: Error) -> Error {
        Error::new(format!("the solver at {}: {error}", self.address.0))
    }

    /// Returns what the server solves with.
    pub fn connect(&mut self) -> Result<Stamp, Failure> {
        let attempt = || {
            let mut link = Link::connect(&self.address, &self.token)?;
            let reply =
                link.send(&self.greeting.0, &self.greeting.1).and_then(|()| link.receive(LOADING));
            match reply.map_err(Failure::Unreachable)? {
                Some((Reply::Ready(stamp), _)) if stamp.is_of(&self.world) => Ok((link, stamp)),
                Some((Reply::Ready(_), _)) => Err(Failure::Refused(Error::new(
                    "it reads this scenario differently. Run the same Floodwalk on both machines",
                ))),
                Some((Reply::Refused(why), _)) => Err(Failure::Refused(Error::new(why))),
                _ => Err(Failure::Unreachable(Error::new("it does not answer"))),
            }
        };
        let (link, stamp) = attempt().map_err(|failure| match failure {
            Failure::Unreachable(error) => Failure::Unreachable(self.named(error)),
            Failure::Refused(error) => Failure::Refused(self.named(error)),
        })?;
        self.link = Some(link);
        Ok(stamp)
    }

    /// `go_on` gets the time reached. A run that it stopped comes without its effort.
    pub fn run(
        &mut self,
        job: &Job,
        keep: Keep,
        go_on: &mut dyn FnMut(f64, &Run) -> bool,
    ) -> Result<(Run, Option<Effort>)> {
        self.jobs += 1;
        let (world, number) = (self.world.clone(), self.jobs);
        self.with_link(|link| {
            link.send(
                &Request::Solve {
                    job: number,
                    measures: job.measures.to_vec(),
                    is_preview: job.is_preview,
                    keep,
                },
                &[],
            )?;
            let (mut run, mut time, mut pinged) = (Run::awaited(&world, job), 0.0, Instant::now());
            link.last_heard = pinged;
            while go_on(time, &run) {
                if pinged.elapsed() > PING_EVERY {
                    link.send(&Request::Ping, &[])?;
                    pinged = Instant::now();
                }
                match hear(link, LISTEN)? {
                    Some((Reply::Piece(of, piece), bytes)) if of == number => {
                        if let Some(effort) = run.receive(piece, bytes, &world, keep)? {
                            return Ok((run, Some(effort)));
                        }
                    }
                    Some((Reply::Failed(of, why), _)) if of == number => {
                        return Err(Error::new(why));
                    }
                    Some((Reply::Alive(reached), _)) => time = reached.max(time),
                    _ => {}
                }
            }
            link.send(&Request::Cancel, &[]).map(|()| (run, None))
        })
    }

    /// A link that has failed is let go.
    fn with_link<T>(&mut self, work: impl FnOnce(&mut Link) -> Result<T>) -> Result<T> {
        let result =
            self.link.as_mut().ok_or_else(|| Error::new("it is not connected")).and_then(work);
        self.link.take_if(|_| result.is_err());
        result.map_err(|error| self.named(error))
    }
}

fn hear(link: &mut Link, patience: Duration) -> Result<Option<(Reply, Vec<u8>)>> {
    match link.receive(patience)? {
        Some((Reply::Refused(why), _)) => Err(Error::new(why)),
        None if link.last_heard.elapsed() > SILENCE => Err(Error::new("it fell silent")),
        reply => Ok(reply),
    }
}

impl Elsewhere for Station {
    fn solve(&mut self, job: &Job, keep: Keep, go_on: &mut dyn FnMut(&Run) -> bool) -> Result<Run> {
        Ok(self.run(job, keep, &mut |_, run| go_on(run))?.0)
    }

    fn tend(&mut self) -> Result<()> {
        if self.link.is_none() {
            return Ok(self.connect().map(drop)?);
        }
        self.with_link(|link| {
            link.send(&Request::Ping, &[])?;
            while hear(link, LISTEN)?.is_some() {}
            Ok(())
        })
    }
}
