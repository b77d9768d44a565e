use super::*;
use crate::experience::{Pointer, Viewpoint};
use crate::formats::folder::Folder;
use crate::scenario::{self, Purpose};
use crate::solver::Engine;
use crate::surface::Ray;
use crate::timeline::{DEFAULT_BUDGET, Outcome};
use crate::tour::{Change, Verdict};
use glam::{DVec2, DVec3, dvec2};
use kira::backend::mock::{MockBackend, MockBackendSettings};
use kira::{AudioManager, AudioManagerSettings};
use std::path::Path;

/// Of kira's blocks of 128 frames, at the mock's rate.
const STEP: f64 = 0.25;

fn means(cache_folder: Option<&Path>) -> Means {
    Means {
        engine: Engine::cpu(None).unwrap(),
        budget: DEFAULT_BUDGET,
        cache_folder: cache_folder.map(Into::into),
    }
}

impl Session {
    pub fn sample() -> Self {
        Self::new(&scenario::sample_world(10.0), means(None), Setup::default()).unwrap()
    }
}

/// A tour on a stepped clock.
struct Showing {
    session: Session,
    audio: AudioManager<MockBackend>,
}

impl Showing {
    fn of(name: &str, language: usize, cache: &Path) -> Self {
        let folder = Folder::bundled();
        let tour = Tour::load(&folder.read(name).unwrap(), &folder, |input, folder| {
            scenario::load(input, folder, Purpose::Showing).map(Arc::new)
        })
        .unwrap();
        let backend_settings = MockBackendSettings { sample_rate: (128.0 / STEP) as u32 };
        let mut audio =
            AudioManager::new(AudioManagerSettings { backend_settings, ..Default::default() })
                .unwrap();
        let (world, setup) = (
            tour.world.clone(),
            Setup {
                tour: Some((tour.into(), language)),
                sound: Sound::on(&mut audio),
                ..Setup::default()
            },
        );
        Self { session: Session::new(&world, means(Some(cache)), setup).unwrap(), audio }
    }

    fn player(&self) -> &Player {
        self.session.player.as_ref().unwrap()
    }

    fn id(&self) -> String {
        self.player().stop().spec.id.clone()
    }

    fn voice(&self) -> Option<f64> {
        self.session.sound.as_ref().unwrap().voice_position()
    }

    fn step(&mut self) {
        self.session
            .sound
            .as_mut()
            .unwrap()
            .follow(self.session.player.as_ref(), &Soundscape::default());
        self.audio.backend_mut().on_start_processing();
        self.audio.backend_mut().process();
        // The flood stands still, since only its last moment in each stop is looked at.
        let Session { player: Some(player), visit, .. } = &mut self.session else { return };
        player.tick(STEP, visit);
    }

    fn guide(&mut self, guidance: Guidance) {
        self.session.act(Intent::Guide(guidance));
    }

    /// Plays on until it waits for the visitor, and returns the stops that it has been to.
    fn play_on(&mut self) -> Vec<String> {
        let mut path = Vec::new();
        while !self.player().is_waiting() {
            if path.last() != Some(&self.id()) {
                path.push(self.id());
                self.session.settle().unwrap();
                assert!(!self.player().figures(&self.session.visit).contains('…'), "{}", self.id());
            }
            assert!(!self.player().caption().is_empty());
            self.step();
            let is_speaking = (1.0..self.player().stop().speech_seconds(0) - 1.0)
                .contains(&self.player().elapsed);
            assert!(
                !is_speaking || (self.voice().unwrap() - self.player().elapsed).abs() <= 2.0 * STEP,
                "{}",
                self.id()
            );
        }
        path
    }

    fn go_to(&mut self, id: &str, time: f64) -> Arc<Outcome> {
        let (index, Session { player, visit, .. }) =
            (self.player().tour.stop_named(id).unwrap(), &mut self.session);
        player.as_mut().unwrap().enter(index, visit);
        visit.act(Intent::Seek(time));
        self.session.settle().unwrap();
        self.session.visit.results.outcome.clone().unwrap()
    }

    fn depth_at(&self, at: DVec2) -> f32 {
        let scene = &self.session.visit.scene;
        scene.flood.as_ref().unwrap().sample(&scene.landscape, at).map_or(0.0, |water| water.depth)
    }
}

fn draw(session: &mut Session, corners: &[(f64, f64)]) {
    session.act(Intent::Point(None));
    session.act(Intent::Press);
    for &(x, y) in corners {
        session.act(Intent::Point(Some(Pointer {
            ray: Ray { origin: DVec3::new(x, y, 100.0), direction: DVec3::NEG_Z },
            tremor: 0.003,
        })));
    }
    session.act(Intent::Release);
}

/// In one test, so that each of Alderford's four floods is computed once.
#[test]
fn the_bundled_tours_play_through_every_branch_and_say_what_is_true() {
    let cache = tempfile::tempdir().unwrap();
    the_public_tour_plays(Showing::of("tour.ron", 0, cache.path()));
    the_public_tour_is_true(Showing::of("tour.ron", 0, cache.path()));
    the_briefing_plays_and_is_true(Showing::of("briefing.ron", 0, cache.path()));

    let mut german = Showing::of("tour.ron", 1, cache.path());
    assert!(german.player().caption().starts_with("Willkommen") && german.play_on().len() == 8);
    assert_eq!(crate::base::words::count(1200, "bag", "bags"), "1.200 Säcke");
}

fn the_public_tour_plays(mut show: Showing) {
    assert!((300.0..420.0).contains(&show.player().tour.usual_seconds(0)));
    (0..20).for_each(|_| show.step());
    show.guide(Guidance::Pause);
    (0..20).for_each(|_| show.step());
    assert!(show.voice().is_none() && show.player().elapsed == 5.0);
    show.guide(Guidance::Pause);
    assert_eq!(
        show.play_on(),
        ["welcome", "town", "storm", "ford", "street", "sewer", "spread", "choice"]
    );
    show.guide(Guidance::Choose(1));
    assert_eq!(show.play_on(), ["ring", "neighbours", "home", "goodbye"]);
    assert!(show.player().is_over);

    // Doing nothing loses, and so does a ring that takes too many bags.
    (0..4).for_each(|_| show.guide(Guidance::Back));
    show.guide(Guidance::Choose(0));
    assert_eq!(show.play_on(), ["your-turn"]);
    show.guide(Guidance::Skip);
    assert_eq!(show.id(), "ring");
    show.guide(Guidance::Back);
    draw(
        &mut show.session,
        &[(380.0, 280.0), (490.0, 280.0), (490.0, 350.0), (380.0, 350.0), (380.0, 280.0)],
    );
    assert_eq!(show.player().verdict(&show.session.visit), Some(Verdict::TooManyBags));
    show.guide(Guidance::Solve);
    show.session.settle().unwrap();
    assert_eq!(show.play_on(), ["your-turn", "saved", "neighbours", "home", "goodbye"]);
}

fn harm(show: &Showing, outcome: &Outcome, id: &str) -> crate::timeline::Harm {
    outcome.buildings
        [show.session.visit.world.buildings.iter().position(|building| building.id == id).unwrap()]
}

fn the_public_tour_is_true(mut show: Showing) {
    let (outcome, world) = (show.go_to("storm", 510.0), show.session.visit.world.clone());
    let river = world.drivers[0].series().unwrap();
    assert!(
        river.at(480.0) > 9.5 * river.at(0.0)
            && show.depth_at(dvec2(400.0, 160.0)) > 0.3
            && show.session.visit.scene.spills.is_empty()
    );
    let sewer = &world.sewer.as_ref().unwrap().network;
    let (scene, overflow) = (
        &show.session.visit.scene,
        sewer.nodes.len() + sewer.link_named("TannersOverflow").unwrap(),
    );
    assert!(scene.sewer.as_ref().is_some_and(
        |now| now[overflow][0] < -0.1 && now[sewer.node_named("M113").unwrap()][1] > 0.05
    ));
    show.go_to("ford", 660.0);
    let spills = &show.session.visit.scene.spills;
    assert!(
        !spills.is_empty() && spills.iter().all(|spill| (299.0..366.0).contains(&spill.ends[0].x))
    );

    let Viewpoint::Street { at, .. } = show.player().tour.stops[4].view else {
        panic!("the fifth stop is in the street")
    };
    let arrival = f64::from(outcome.peak(world.grid.cell_at(at).unwrap()).arrival().unwrap());
    show.go_to("street", arrival + 600.0);
    assert!(
        arrival > 840.0 && crate::base::words::depth_on_body(show.depth_at(at)) == "waist deep"
    );
    let harms = ["School", "Care home", "Substation"].map(|id| harm(&show, &outcome, id));
    assert!(
        harms.iter().all(|harm| harm.is_flooded && harm.arrival < Some(1800.0))
            && harms.map(|harm| harm.arrival).is_sorted()
    );

    let change = show.go_to("neighbours", 1500.0).compared_with(&outcome);
    assert!(change.saved.len() > 24 && change.newly_harmed == show.player().stop().highlights);
}

fn the_briefing_plays_and_is_true(mut show: Showing) {
    let mut path = show.play_on();
    while show.id() != "decide" {
        show.guide(Guidance::Skip);
        path.extend(show.play_on());
    }
    assert_eq!(
        path,
        ["purpose", "today", "hazard", "sandbags", "wall", "gates", "losers", "decide"]
    );
    for (branch, id) in [(1, "sandbags"), (2, "wall"), (3, "gates"), (0, "summary")] {
        show.guide(Guidance::Choose(branch));
        assert_eq!(show.id(), id);
        show.guide(Guidance::Back);
    }
    let [today, bags, wall, gates] =
        ["today", "sandbags", "wall", "gates"].map(|id| show.go_to(id, 1140.0));
    let (world, floods) = (&show.session.visit.world, |outcome: &Outcome| {
        ["School", "Care home", "Substation"].map(|id| harm(&show, outcome, id).is_flooded)
    });
    assert_eq!(
        [&*bags, &wall, &gates].map(floods),
        [[false, true, true], [false, true, false], [false; 3]]
    );
    assert!(
        bags.compared_with(&today).saved.len() == 1
            && wall.damaged_area(world) < today.damaged_area(world) / 2.0
    );
    assert!(
        gates.damaged_area(world) < wall.damaged_area(world)
            && show.session.visit.scene.spills.is_empty()
    );
    show.go_to("losers", 1500.0);
    assert_eq!(gates.compared_with(&today).newly_harmed, show.player().stop().highlights);
}

const WRITTEN: &str = "// Mine\r\nTour(version: 1, stops: [\r\n  // About one\r\n  (id: \"one\", say: \"First.\"), // Beside one\r\n  (id: \"two\", /* within */ say: \"Second.\")\r\n])\r\n";

fn editing(folder: &Path) -> Session {
    std::fs::write(
        folder.join("land.asc"),
        "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 9\n0 0 0 0",
    )
    .unwrap();
    std::fs::write(
        folder.join("scenario.ron"),
        "Scenario(version: 1, terrain: (file: \"land.asc\"), duration: 9)",
    )
    .unwrap();
    std::fs::write(folder.join("tour.ron"), WRITTEN).unwrap();
    let (author, tour) = Author::open(&folder.join("tour.ron")).unwrap();
    Session::new(
        &tour.world.clone(),
        means(None),
        Setup { tour: Some((tour, 0)), author: Some(author), ..Setup::default() },
    )
    .unwrap()
}

#[test]
fn edits_keep_every_comment_and_undo_gives_back_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (mut session, read) = (editing(folder.path()), || {
        std::fs::read_to_string(folder.path().join("tour.ron")).unwrap()
    });
    let view = Viewpoint::Street { at: dvec2(5.0, 6.0), facing: 90.0, height: 1.65 };
    let changes = [
        (0, Change::MoveDown),
        (0, Change::Say(0, "A \"quote\" \\ (".into())),
        (1, Change::View(view)),
        (1, Change::Add(view, 2.0)),
        (2, Change::Time(3.0)),
    ];
    changes
        .iter()
        .for_each(|(index, change)| session.edit(Authoring::Change(*index, change.clone(), 0)));
    let stops = &session.player.as_ref().unwrap().tour.stops;
    assert_eq!(
        stops.iter().map(|stop| (&*stop.spec.id, stop.view == view, stop.time)).collect::<Vec<_>>(),
        [("two", false, 0.0), ("one", true, 0.0), ("stop-1", true, 3.0)]
    );
    assert!(
        ["// Mine\r\n", "// About one\r\n  (id: \"one\"", "// Beside one", "/* within */"]
            .iter()
            .all(|comment| read().contains(comment)),
        "{}",
        read()
    );
    changes.iter().for_each(|_| session.edit(Authoring::Undo));
    assert_eq!(read(), WRITTEN);

    // Neither a change that breaks the tour nor one over an unfinished edit is saved.
    session.edit(Authoring::Change(0, Change::Say(0, "{nothing}".into()), 0));
    assert_eq!(read(), WRITTEN);
    std::fs::write(folder.path().join("tour.ron"), "Tour(").unwrap();
    session.step(1.0);
    session.edit(Authoring::Change(0, Change::Remove, 0));
    assert!(
        read() == "Tour("
            && session.author.as_ref().unwrap().broken.is_some()
            && session.player.as_ref().unwrap().tour.stops.len() == 2
    );
}

#[test]
fn a_folder_that_cannot_be_written_loses_no_plan() {
    let (blocked, world) = (tempfile::NamedTempFile::new().unwrap(), scenario::sample_world(10.0));
    let mut session = Session::new(
        &world,
        means(None),
        Setup { data_folder: Some(blocked.path().into()), ..Setup::default() },
    )
    .unwrap();
    draw(&mut session, &[(20.0, 10.0), (20.0, 60.0)]);
    session.act(Intent::SavePlan);
    assert!(session.notice().unwrap().contains("cannot be written"));
    session.act(Intent::ClosePlan);
    assert_eq!(session.visit.plans.active().measures.len(), 1);
}

#[test]
fn the_flood_is_heard_from_its_side_and_gives_way_to_the_voice() {
    let (tape, mut scape) = (Tape::default(), Soundscape::default());
    scape.streams[0] = (DVec3::X, 1.0);
    let mut sound = tape.sound().unwrap();
    let mut loudness = |player: Option<&Player>| {
        sound.follow(player, &scape);
        let samples = (tape.record(20_000), tape.record(40_000)).1;
        [0, 1].map(|ear| {
            samples.iter().skip(ear).step_by(2).map(|sample| sample * sample).sum::<f32>().sqrt()
        })
    };
    let [left, right] = loudness(None);
    assert!(right > 2.0 * left && right > 1.0);

    let folder = tempfile::tempdir().unwrap();
    let mut session = editing(folder.path());
    let mut silent = Author::open(&folder.path().join("tour.ron")).unwrap().1;
    let frames = vec![kira::Frame::ZERO; 900].into();
    Arc::get_mut(&mut silent).unwrap().stops[0].recordings[0].sound =
        Some(kira::sound::static_sound::StaticSoundData {
            sample_rate: 100,
            frames,
            settings: Default::default(),
            slice: None,
        });
    assert!(loudness(Some(&Player::new(&silent, 0, &mut session.visit)))[1] < 0.4 * right);
}
