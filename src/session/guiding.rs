//! What a visitor's intents mean while a tour leads.

use super::Session;
use crate::experience::{Guidance, Intent, Marks, Tool};

impl Session {
    /// The buttons that have nothing else to do in a tour steer it.
    pub(super) fn as_the_tour_allows(&self, intent: Intent) -> Option<Intent> {
        let Some(player) = self.guiding() else { return Some(intent) };
        let has_task = player.stop().task.is_some();
        Some(match intent {
            Intent::Guide(_) => intent,
            Intent::TogglePlay => Intent::Guide(Guidance::Pause),
            Intent::CycleTool(_) if has_task => {
                Intent::ChooseTool(if self.visit.editor.tool == Tool::Sandbags {
                    Tool::Erase
                } else {
                    Tool::Sandbags
                })
            }
            Intent::CycleTool(by) => {
                Intent::Guide(if by > 0 { Guidance::Skip } else { Guidance::Back })
            }
            _ => return player.allows(&intent).then_some(intent),
        })
    }

    pub(super) fn guide(&mut self, guidance: Guidance) {
        let (Some(player), visit) = (&mut self.player, &mut self.visit) else { return };
        match guidance {
            Guidance::Explore if !self.is_exploring => {
                self.is_exploring = true;
                visit.marks = Marks::default();
                visit.playback.release();
                visit.act(Intent::ChooseTool(Tool::Sandbags));
                let shown =
                    Some(visit.plans.active().clone()).filter(|plan| !plan.measures.is_empty());
                self.open_plans(shown);
            }
            Guidance::Explore => {
                self.is_exploring = false;
                player.enter(player.index, visit);
            }
            Guidance::Restart if self.kiosk.is_some() => self.reset("asked"),
            Guidance::Restart => {
                self.is_exploring = false;
                player.restart(visit);
            }
            Guidance::Language(language) if self.is_exploring => {
                player.language = language.min(player.tour.languages.len() - 1)
            }
            _ if self.is_exploring => {}
            _ => player.guide(guidance, visit),
        }
        self.speak();
    }
}
