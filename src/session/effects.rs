//! Doing what a visit asks of the outside world, and passing on what the solver has to say.

use super::Session;
use crate::base::error::Result;
use crate::base::phrases::say;
use crate::experience::Effect;
use crate::plan::Cost;
use crate::timeline::News;
use serde_json::json;

impl Session {
    pub(super) fn carry_out_effects(&mut self) {
        for effect in self.visit.take_effects() {
            if let Err(error) = self.carry_out(effect) {
                self.tell(error);
            }
        }
        if let Some(player) = self.player.as_ref().filter(|player| player.take != self.take) {
            self.take = player.take;
            self.log.write("stop_reached", json!({"id": player.stop().spec.id}));
            self.kiosk.iter_mut().for_each(|kiosk| kiosk.stops += 1);
        }
    }

    pub(super) fn pass_on_news(&mut self) {
        for news in self.forecaster.take_news() {
            self.log.write(
                "solver",
                json!({"kind": if matches!(news, News::Connected) { "remote" } else { "local" }}),
            );
            self.tell(match news {
                News::Connected => say!("Connected to the solver"),
                News::SolvingHere(why) => say!("Solving locally, because of {}", why),
            });
        }
        let failure = self.shelf.as_ref().and_then(|shelf| shelf.failures.try_iter().last());
        failure.into_iter().for_each(|error| self.tell(error));
    }

    pub(super) fn list_saved(&mut self) {
        let Some(shelf) = &mut self.shelf else { return };
        let found = shelf.library.saved(&self.visit.world);
        shelf.saved = found.iter().flatten().cloned().collect();
        found.into_iter().filter_map(Result::err).for_each(|error| self.tell(error));
    }

    fn carry_out(&mut self, effect: Effect) -> Result<()> {
        let (world, plans, is_free) =
            (&self.visit.world, &self.visit.plans, self.guiding().is_none());
        match (effect, &mut self.shelf) {
            (Effect::PlansChanged, shelf) => {
                self.forecaster.want(&[&plans.shown().measures, &plans.hidden().measures]);
                shelf.iter_mut().filter(|_| is_free).for_each(|shelf| shelf.keep(plans.to_keep()));
            }
            (Effect::MeasureAdded(kind), _) => {
                self.sound.iter_mut().for_each(super::Sound::thud);
                let bags = Cost::of(&plans.active().measures, world).bags;
                self.log.write("measure_added", json!({"kind": kind, "sandbags": bags}));
            }
            (Effect::Save(plan), Some(shelf)) => {
                let path = shelf.library.save(&plan, world)?;
                self.list_saved();
                self.tell(say!("Saved as {}", path.display()));
            }
            (Effect::SaveAndClose(plan), _) => {
                self.carry_out(Effect::Save(plan))?;
                self.visit.close_plan();
                self.carry_out_effects();
            }
            (Effect::Export(plan), Some(shelf)) => {
                let path = shelf.library.export(&plan, world)?;
                self.list_saved();
                self.tell(say!("Exported as {}", path.display()));
            }
            (Effect::Save(_) | Effect::Export(_), None) => {}
            (effect @ (Effect::PreviewReady | Effect::RunFinished), _) => {
                let answer = &self.visit.answers.shown;
                let (event, run) = if effect == Effect::PreviewReady {
                    ("preview_ready", &answer.preview)
                } else {
                    ("run_finished", &answer.full)
                };
                let outcome = run.as_ref().and_then(|run| run.outcome.as_ref());
                let details = json!({
                    "measures": plans.shown().measures.len(),
                    "flooded_area_m2": outcome.map(|outcome| outcome.flooded_area),
                    "buildings_flooded": outcome.map(|outcome| outcome.buildings_flooded()),
                });
                self.log.write(event, details);
            }
        }
        Ok(())
    }
}
