//! What would not stop a tour from playing, but would spoil it.

use super::file::{Then, Words};
use super::load::{Stop, Tour};
use crate::base::error::Error;
use crate::experience::Viewpoint;
use crate::formats::ron_file::Place;
use crate::plan::Cost;

/// Degrees a second. A model that turns faster than this upsets some stomachs.
const FASTEST_TURN: f64 = 6.0;
/// Seconds. Changes of place any closer together are bewildering in a headset.
const SHORTEST_STAY: f64 = 4.0;

impl Tour {
    /// Faults, and then what is only worth a warning.
    pub fn review(&self) -> [Vec<Error>; 2] {
        let (mut faults, mut warnings) = (Vec::new(), Vec::new());
        let reached = self.reached_from(0);
        faults.extend(self.untranslated(&self.title, "title", self.file.field("title")));
        for (language, _) in
            self.languages.iter().zip(&self.phrases).filter(|(_, phrases)| phrases.is_none())
        {
            warnings.push(self.file.field("languages").error(format!("the buttons stay English in `{language}`. Translate them in a file named under `phrases`")));
        }
        let mut silent = Vec::new();
        for (index, stop) in self.stops.iter().enumerate() {
            let (place, id) = (self.file.field("stops").item(index), &stop.spec.id);
            if !reached[index] {
                faults.push(place.inner("id").error(format!(
                    "no stop leads to `{id}`. Go to it from another, or remove it"
                )));
            } else if !self.reached_from(index)[self.stops.len()] {
                faults.push(place.inner("then").error(format!(
                    "from `{id}` the tour can never end. Lead one way on to an End"
                )));
            }
            faults.extend(self.view_fault(stop).map(|fault| place.inner("view").error(fault)));
            faults.extend(
                self.motion_fault(stop).map(|(field, fault)| place.inner(field).error(fault)),
            );
            for (field, words) in texts(stop) {
                faults.extend(self.untranslated(words, field, place.inner(field)));
            }
            for (language, recording) in stop
                .recordings
                .iter()
                .enumerate()
                .filter(|(_, recording)| recording.sound.is_none())
            {
                if recording.synthetic.is_some() {
                    let code = &self.languages[language];
                    faults.push(place.inner("say").error(format!("the narration in `{code}` is stale, as the text has changed. Run `floodwalk narrate`")));
                } else if self.is_spoken[language] && !stop.scripts[language].spoken().is_empty() {
                    silent.push(index);
                }
            }
            if let Some(task) = &stop.task {
                let bags = Cost::of(&task.solution.measures, &self.world).bags;
                faults.extend(
                    place
                        .inner("then")
                        .require(
                            bags <= task.bags,
                            format!("the solution takes {bags} bags. Allow that many"),
                        )
                        .err(),
                );
            }
        }
        warnings.extend(silent.first().map(|&first| {
            self.file.field("stops").item(first).error(format!(
                "{} of the narrations are missing, from this stop on. Run `floodwalk narrate`",
                silent.len()
            ))
        }));
        [faults, warnings]
    }

    /// For each stop, and last for the end.
    fn reached_from(&self, first: usize) -> Vec<bool> {
        let (mut reached, mut waiting) = (vec![false; self.stops.len() + 1], vec![first]);
        while let Some(index) = waiting.pop() {
            if !std::mem::replace(&mut reached[index], true) {
                let exits = self.stops.get(index).into_iter().flat_map(|stop| &stop.exits);
                waiting.extend(exits.map(|exit| exit.unwrap_or(self.stops.len())));
            }
        }
        reached
    }

    fn untranslated(&self, words: &Words, field: &str, place: Place) -> Option<Error> {
        let lacks = |&language: &usize| {
            words.exactly(&self.languages, language).is_none_or(|text| text.trim().is_empty())
        };
        let missing: Vec<_> = (0..self.languages.len())
            .filter(lacks)
            .map(|language| self.languages[language].as_str())
            .collect();
        let is_left_out = matches!(words, Words::One(text) if text.is_empty());
        (!missing.is_empty() && !is_left_out).then(|| {
            place.error(format!(
                "`{field}` has no translation into `{}`. Add it",
                missing.join("`, `")
            ))
        })
    }

    fn view_fault(&self, stop: &Stop) -> Option<String> {
        let (world, view) = (&*self.world, stop.spec.view.map(|_| stop.view)?);
        let at = view.at()?;
        if !world.extent().contains(at) {
            return Some(format!(
                "this viewpoint is outside the terrain ({}). Move it",
                world.extent()
            ));
        }
        match view {
            Viewpoint::Table { tilt, .. } if tilt <= 0.0 => {
                Some("this viewpoint is under the ground. Make its tilt above 0".into())
            }
            Viewpoint::Street { height, .. } if height <= 0.0 => {
                Some("this viewpoint is under the ground. Make its height above 0".into())
            }
            Viewpoint::Street { height, .. } => {
                let building = world
                    .buildings
                    .iter()
                    .find(|building| building.contains(at) && height < building.height.into());
                building.map(|building| {
                    format!(
                        "this viewpoint is inside the building `{}`. Move it into the street",
                        building.id
                    )
                })
            }
            _ => None,
        }
    }

    fn motion_fault(&self, stop: &Stop) -> Option<(&'static str, String)> {
        let (turn, sick) = (stop.spec.turn.abs(), "would make a headset wearer sick");
        let moves_on = matches!(stop.spec.then, Then::Next | Then::Go(_))
            && stop.exits.iter().flatten().any(|&next| self.stops[next].view != stop.view);
        if turn > 0.0 && matches!(stop.view, Viewpoint::Street { .. }) {
            Some(("turn", format!("turning at street level {sick}. Remove it")))
        } else if turn > FASTEST_TURN {
            Some((
                "turn",
                format!("turning this fast {sick}. Keep to {FASTEST_TURN} degrees a second"),
            ))
        } else {
            let is_hurried = moves_on
                && (0..self.languages.len()).any(|language| stop.seconds(language) < SHORTEST_STAY);
            is_hurried.then(|| {
                (
                    "id",
                    format!("moving on so soon {sick}. Give this stop `seconds: {SHORTEST_STAY}`"),
                )
            })
        }
    }
}

/// Each with its field.
fn texts(stop: &Stop) -> Vec<(&'static str, &Words)> {
    let mut texts = vec![("title", &stop.spec.title), ("say", &stop.spec.say)];
    texts.extend(stop.spec.labels.iter().map(|label| ("labels", &label.text)));
    match &stop.spec.then {
        Then::Choice(branches) => {
            texts.extend(branches.iter().map(|branch| ("then", &branch.text)))
        }
        Then::TaskFields { hint, .. } => texts.push(("then", hint)),
        _ => {}
    }
    texts
}
