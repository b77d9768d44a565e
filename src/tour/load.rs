//! A tour with all that it refers to.

use super::bundled;
use super::caption::Script;
use super::file::{self, StopFile, Task, Then, TourFile, Words};
use super::narration::{Narration, Recording};
use crate::base::error::{Error, Problems, Result};
use crate::base::phrases::Phrases;
use crate::base::words::did_you_mean;
use crate::experience::Viewpoint;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::picture::Picture;
use crate::formats::ron_file::{Place, RonFile};
use crate::plan::Plan;
use crate::scenario::World;
use std::sync::Arc;

const MOST_STOPS: usize = 1000;
/// The silence after a stop's last word, in seconds.
const BREATH: f64 = 1.2;

pub struct Tour {
    pub world: Arc<World>,
    pub file: RonFile,
    pub title: Words,
    pub credit: Words,
    /// Never empty.
    pub languages: Vec<String>,
    pub is_spoken: Vec<bool>,
    /// For each language. None where the interface has no words in it.
    pub phrases: Vec<Option<Arc<Phrases>>>,
    /// Never empty.
    pub stops: Vec<Stop>,
}

pub struct Stop {
    pub spec: StopFile,
    pub view: Viewpoint,
    /// The flood's time as it begins.
    pub time: f64,
    pub plan: Plan,
    pub highlights: Vec<usize>,
    pub picture: Option<Arc<Picture>>,
    pub task: Option<Task>,
    /// Where it may lead: one stop, one for each branch, or those for a task won and lost. None is
    /// the end.
    pub exits: Vec<Option<usize>>,
    /// For each language.
    pub scripts: Vec<Script>,
    pub recordings: Vec<Recording>,
}

impl Tour {
    pub fn is_one(input: &Input) -> bool {
        RonFile::new(input).kind() == Some("Tour")
    }

    /// Its scenario's file, and where the names in that lead.
    pub fn scenario_of(input: &Input, folder: &Folder) -> Result<(Input, Folder)> {
        let ron = RonFile::new(input);
        let name = ron.parse::<TourFile>(file::VERSION)?.scenario.unwrap_or("scenario.ron".into());
        let folder = folder.anew();
        Ok((
            folder.read(&name).map_err(|error| ron.field("scenario").error(error))?,
            folder.beside(&name),
        ))
    }

    pub fn load(
        input: &Input,
        folder: &Folder,
        open_world: impl FnOnce(&Input, &Folder) -> Result<Arc<World>>,
    ) -> Result<Self> {
        let (tour, problems) = Self::load_leniently(input, folder, open_world)?;
        problems.finish().map(|()| tour)
    }

    /// Leaves out whatever is at fault, so that `check` can go on to find the rest.
    pub fn load_leniently(
        input: &Input,
        folder: &Folder,
        open_world: impl FnOnce(&Input, &Folder) -> Result<Arc<World>>,
    ) -> Result<(Self, Problems)> {
        let ron = RonFile::new(input);
        let (mut spec, mut problems) = (ron.parse::<TourFile>(file::VERSION)?, Problems::default());
        ron.field("stops").require(
            (1..=MOST_STOPS).contains(&spec.stops.len()),
            format!("a tour needs 1 to {MOST_STOPS} stops"),
        )?;
        let (scenario, beside) = Self::scenario_of(input, folder)?;
        let world = open_world(&scenario, &beside)?;
        if spec.languages.is_empty() {
            spec.languages.push("en".into());
        }
        let are_codes = spec.languages.len() <= 50
            && spec.languages.iter().all(|language| is_plain_name(language));
        ron.field("languages")
            .require(are_codes, "write each language as its code, such as \"en\"")?;
        let phrases = |language: &String| {
            let own = spec.phrases.get(language).map(|name| {
                bundled::read_phrases(
                    &folder.read(name).map_err(|error| ron.field("phrases").error(error))?,
                )
            });
            let all = [bundled::phrases(language), own.and_then(|own| problems.keep(own))];
            all.iter()
                .any(Option::is_some)
                .then(|| Arc::new(all.into_iter().flatten().flatten().collect()))
        };
        let phrases = spec.languages.iter().map(phrases).collect();
        let narration = problems.keep(Narration::open(folder, &ron.path)).unwrap_or_default();

        let mut loader = Loader { spec: &spec, folder, world: &world, narration, problems };
        let mut stops: Vec<Stop> = Vec::new();
        for index in 0..spec.stops.len() {
            stops.push(loader.stop(index, stops.last(), ron.field("stops").item(index)));
        }
        let (problems, languages) = (loader.problems, spec.languages);
        let is_spoken = languages
            .iter()
            .map(|language| spec.spoken.as_ref().is_none_or(|spoken| spoken.contains(language)))
            .collect();
        let (title, credit) = (spec.title, spec.credit);
        Ok((
            Self { world, file: ron, title, credit, languages, is_spoken, phrases, stops },
            problems,
        ))
    }

    pub fn language(&self, code: Option<&str>) -> Result<usize> {
        let known =
            |code: &str| self.languages.iter().position(|known| known.eq_ignore_ascii_case(code));
        let unknown = |code| {
            Error::in_file(
                &self.file.path,
                format!("has no language `{code}`. Choose from: {}", self.languages.join(", ")),
            )
        };
        code.map_or(Ok(0), |code| known(code).ok_or_else(|| unknown(code)))
    }

    pub fn stop_named(&self, id: &str) -> Result<usize> {
        let ids: Vec<_> = self.stops.iter().map(|stop| stop.spec.id.as_str()).collect();
        let unknown = || {
            Error::in_file(
                &self.file.path,
                format!("has no stop `{id}`. Choose from: {}", ids.join(", ")),
            )
        };
        ids.iter().position(|known| *known == id).ok_or_else(unknown)
    }

    /// By the first way on from each stop.
    pub fn usual_seconds(&self, language: usize) -> f64 {
        let path = std::iter::successors(Some(0), |&index| self.stops[index].exits[0]);
        path.take(self.stops.len()).map(|index| self.stops[index].seconds(language)).sum()
    }

    /// The plans that it shows.
    pub fn plans(&self) -> impl Iterator<Item = &Plan> {
        let solutions = self.stops.iter().filter_map(|stop| Some(&stop.task.as_ref()?.solution));
        self.stops
            .iter()
            .map(|stop| &stop.plan)
            .chain(solutions)
            .filter(|plan| !plan.measures.is_empty())
    }
}

impl Stop {
    /// A language without a voice of its own gets the first one's.
    pub fn voice(&self, language: usize) -> Option<&kira::sound::static_sound::StaticSoundData> {
        self.recordings[language].sound.as_ref().or(self.recordings[0].sound.as_ref())
    }

    /// How long it is spoken, or else how long it takes to read.
    pub fn speech_seconds(&self, language: usize) -> f64 {
        self.voice(language).map_or(self.scripts[language].reading_seconds(), |sound| {
            sound.duration().as_secs_f64()
        })
    }

    pub fn seconds(&self, language: usize) -> f64 {
        let for_figures = self.scripts[language].figure_seconds();
        (self.speech_seconds(language).max(for_figures) + BREATH).max(self.spec.seconds)
    }

    /// The flood's time as its narration ends.
    pub fn end_time(&self, language: usize, duration: f64) -> f64 {
        let played = self.spec.speed.map(|speed| self.time + speed * self.seconds(language));
        self.spec
            .until
            .into_iter()
            .chain(played)
            .reduce(f64::min)
            .unwrap_or(self.time)
            .min(duration)
    }
}

/// Safe as part of a file's name.
fn is_plain_name(name: &str) -> bool {
    (1..=60).contains(&name.len())
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | ' '))
}

struct Loader<'a> {
    spec: &'a TourFile,
    folder: &'a Folder,
    world: &'a World,
    narration: Narration,
    problems: Problems,
}

impl Loader<'_> {
    fn stop(&mut self, index: usize, before: Option<&Stop>, place: Place) -> Stop {
        let (spec, languages, duration) =
            (&self.spec.stops[index], &self.spec.languages, self.world.duration);
        let time = spec.time.or(before.map(|stop| stop.end_time(0, duration))).unwrap_or(0.0);
        let is_first_so_named =
            self.spec.stops[..index].iter().all(|other| !other.id.eq_ignore_ascii_case(&spec.id));
        let within = format!("is in seconds, and the flood lasts {duration}. Keep within that");
        let rules = [
            (
                "id",
                is_plain_name(&spec.id),
                "must be a short name, of letters, digits, spaces and hyphens".into(),
            ),
            ("id", is_first_so_named, format!("`{}` is another stop's too. Rename one", spec.id)),
            ("time", (0.0..=duration).contains(&time), within.clone()),
            (
                "until",
                spec.until.is_none_or(|until| (time..=duration).contains(&until)),
                format!("{within}, and after {time}"),
            ),
            (
                "speed",
                spec.speed.is_none_or(|speed| (0.0..1e7).contains(&speed)),
                "must be 0 or more".into(),
            ),
            ("seconds", (0.0..=3600.0).contains(&spec.seconds), "must be from 0 to 3600".into()),
            ("turn", spec.turn.abs() <= 360.0, "is in degrees a second. Make it a few".into()),
            (
                "view",
                spec.view.is_none_or(|view| view.is_sound()),
                "needs ordinary numbers, and a width above 0".into(),
            ),
            (
                "show",
                !spec.show.cutaway || self.world.sewer.is_some(),
                "has a cutaway, and the scenario has no sewer".into(),
            ),
            (
                "say",
                !spec.say.get(languages, 0).trim().is_empty(),
                format!("needs a text in `{}`, for the caption", languages[0]),
            ),
        ];
        for (field, holds, rule) in rules {
            self.problems.keep(place.inner(field).require(holds, format!("`{field}` {rule}")));
        }
        let script = |language| {
            Script::new(spec.say.get(languages, language), self.world)
                .map_err(|why| place.inner("say").error(why))
        };
        let scripts: Vec<_> = (0..languages.len())
            .map(|language| self.problems.keep(script(language)).unwrap_or_default())
            .collect();
        let recording = |language: usize| match spec
            .audio
            .as_ref()
            .and_then(|audio| audio.exactly(languages, language))
        {
            Some(name) => self
                .folder
                .read(name)
                .and_then(|input| Recording::of_a_person(&input))
                .map_err(|error| place.inner("audio").error(error)),
            None => self
                .narration
                .find(self.folder, &spec.id, &languages[language], &scripts[language].spoken())
                .map_err(|error| place.inner("say").error(error)),
        };
        let recordings: Vec<_> = (0..languages.len()).map(recording).collect();
        let recordings = recordings
            .into_iter()
            .map(|recording| self.problems.keep(recording).unwrap_or_default())
            .collect();
        let picture = |name: &String| {
            self.folder
                .read(name)
                .and_then(|input| Picture::read(&input))
                .map_err(|error| place.inner("picture").error(error))
        };
        let picture =
            spec.picture.as_ref().map(picture).and_then(|picture| self.problems.keep(picture));

        let mut spec = spec.clone();
        spec.labels.iter_mut().for_each(|label| label.at = self.world.map.to_metres(label.at));
        let view = spec.view.map(|view| view.placed(|at| self.world.map.to_metres(at)));
        let (task, exits) = self.exits(index, place.inner("then"));
        Stop {
            view: view.or(before.map(|stop| stop.view)).unwrap_or_default(),
            time,
            plan: spec
                .plan
                .as_ref()
                .and_then(|name| self.plan(name, place.inner("plan")))
                .unwrap_or_else(|| Plan::named("Your plan")),
            highlights: self.buildings(&spec.highlight, place.inner("highlight")),
            picture: picture.map(|picture| Arc::new(picture.within(1024))),
            task,
            exits,
            scripts,
            recordings,
            spec,
        }
    }

    fn plan(&mut self, name: &str, place: Place) -> Option<Plan> {
        let input =
            self.problems.keep(self.folder.read(name).map_err(|error| place.error(error)))?;
        self.problems.keep(Plan::parse(&input, &self.folder.beside(name), Some(self.world)))
    }

    fn buildings(&mut self, ids: &[String], place: Place) -> Vec<usize> {
        let known = || self.world.buildings.iter().map(|building| building.id.as_str());
        let find = |id: &String| {
            let hint =
                || did_you_mean(id, known()).unwrap_or("Use an id from buildings.csv".into());
            known()
                .position(|known| known == id)
                .ok_or_else(|| place.error(format!("there is no building `{id}`. {}", hint())))
        };
        ids.iter().filter_map(|id| self.problems.keep(find(id))).collect()
    }

    fn exits(&mut self, index: usize, place: Place) -> (Option<Task>, Vec<Option<usize>>) {
        let stops = &self.spec.stops;
        let next = Some(index + 1).filter(|&next| next < stops.len());
        let mut go = |id: &String| {
            let ids = || stops.iter().map(|stop| stop.id.as_str());
            let hint = || did_you_mean(id, ids()).unwrap_or("Name the id of a stop".into());
            let dead =
                || place.quoting(id).error(format!("there is no stop `{id}` to go to. {}", hint()));
            self.problems.keep(ids().position(|known| known == id).ok_or_else(dead))
        };
        match &stops[index].then {
            Then::Next | Then::Wait => (None, vec![next]),
            Then::End => (None, vec![None]),
            Then::Go(id) => (None, vec![go(id)]),
            Then::Choice(branches) if branches.is_empty() => {
                self.problems.keep::<()>(Err(
                    place.error("this choice is empty. Give it a (text: …, go: …)")
                ));
                (None, vec![next])
            }
            Then::Choice(branches) => {
                (None, branches.iter().map(|branch| go(&branch.go)).collect())
            }
            Then::TaskFields { keep_dry, bags, hint, solution, won, lost } => {
                let exits = [won, lost].map(|id| id.as_ref().map_or(next, &mut go)).into();
                self.problems
                    .keep(place.require(!keep_dry.is_empty(), "`keep_dry` needs a building's id"));
                let (buildings, solution) =
                    (self.buildings(keep_dry, place), self.plan(solution, place.quoting(solution)));
                (
                    solution.map(|solution| Task {
                        buildings,
                        bags: *bags,
                        hint: hint.clone(),
                        solution,
                    }),
                    exits,
                )
            }
        }
    }
}
