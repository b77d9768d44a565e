//! A tour's card: the caption, the task or the choice, and the way on.

use super::{Pass, card, theme};
use crate::base::phrases::say;
use crate::base::words::grouped;
use crate::experience::{Guidance, Intent, Tool};
use crate::formats::picture::Picture;
use crate::plan::Cost;
use crate::session::Session;
use crate::tour::{Player, Task, Then, Verdict};
use egui::{Align2, ColorImage, Context, Pos2, Rect, RichText, TextureHandle, Ui, vec2};
use std::sync::Arc;

const CAPTION: f32 = 22.0;
const NAMES: [(&str, &str); 12] = [
    ("en", "English"),
    ("de", "Deutsch"),
    ("fr", "Français"),
    ("es", "Español"),
    ("it", "Italiano"),
    ("nl", "Nederlands"),
    ("pt", "Português"),
    ("pl", "Polski"),
    ("sv", "Svenska"),
    ("da", "Dansk"),
    ("cs", "Čeština"),
    ("cy", "Cymraeg"),
];

/// The stop's picture, once it is on the card.
#[derive(Default)]
pub struct Slide(Option<(Arc<Picture>, TextureHandle)>);

fn guide(guidance: Guidance) -> Intent {
    Intent::Guide(guidance)
}

/// `invitation` is the device's words for how to begin.
pub fn show(ui: &mut Ui, pass: &mut Pass, has_buttons: bool, invitation: &str) {
    let session = pass.session;
    ui.spacing_mut().button_padding = vec2(12.0, 6.0);
    if session.is_attracting() {
        return invite(ui, pass, invitation);
    }
    let Some(player) = session.guiding() else { return };
    let (stop, figures) = (player.stop(), player.figures(&session.visit));
    let title = player.text(&stop.spec.title);
    for (text, size, colour) in [
        (title, 15.0, theme::FAINT),
        (player.caption(), CAPTION, theme::INK),
        (&figures, CAPTION - 3.0, theme::DEEP_WATER),
    ] {
        if !text.is_empty() {
            ui.label(RichText::new(text).size(size).color(colour));
        }
    }
    if let Some(task) = &stop.task {
        show_task(ui, pass, player, task, has_buttons);
    }
    if player.is_over || (stop.exits == [None] && !has_buttons) {
        ui.label(RichText::new(player.text(&player.tour.credit)).small().color(theme::FAINT));
    }
    if has_buttons {
        ui.add_space(2.0);
        buttons(ui, pass, player);
    }
}

fn invite(ui: &mut Ui, pass: &mut Pass, invitation: &str) {
    let session = pass.session;
    let title = session
        .player
        .as_ref()
        .map(|player| player.text(&player.tour.title))
        .filter(|title| !title.is_empty());
    ui.label(RichText::new(title.unwrap_or(&session.visit.world.name)).size(34.0));
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(CAPTION));
        ui.label(invitation);
        session.player.iter().for_each(|player| languages(ui, pass, player, true));
    });
}

fn languages(ui: &mut Ui, pass: &mut Pass, player: &Player, with_own: bool) {
    for (index, code) in player
        .tour
        .languages
        .iter()
        .enumerate()
        .filter(|(index, _)| with_own || *index != player.language)
    {
        let name =
            NAMES.iter().find(|(known, _)| known == code).map_or(code.as_str(), |(_, name)| name);
        pass.choice(ui, name, with_own, guide(Guidance::Language(index)));
    }
}

fn buttons(ui: &mut Ui, pass: &mut Pass, player: &Player) {
    let then = &player.stop().spec.then;
    if let Then::Choice(branches) = then {
        ui.horizontal_wrapped(|ui| {
            ui.style_mut().override_font_id = Some(egui::FontId::proportional(CAPTION - 3.0));
            for (index, branch) in branches.iter().enumerate() {
                pass.choice(ui, player.text(&branch.text), true, guide(Guidance::Choose(index)));
            }
        });
    }
    ui.horizontal_wrapped(|ui| {
        if player.is_over {
            pass.choice(ui, "Start again", true, guide(Guidance::Restart));
        } else if !matches!(then, Then::Choice(_)) {
            pass.choice(
                ui,
                "Next",
                player.is_waiting() && player.stop().task.is_none() && !player.is_paused,
                guide(Guidance::Skip),
            );
        }
        pass.button(ui, "Back", player.can_go_back(), guide(Guidance::Back));
        pass.choice(ui, "Pause", player.is_paused, guide(Guidance::Pause));
        ui.add_space(16.0);
        ways_out(ui, pass);
    });
}

/// To the model, the viewpoint, the tools or the tour, and another language.
pub fn ways_out(ui: &mut Ui, pass: &mut Pass) {
    let session = pass.session;
    if session.visit.whereabouts.now.is_street() {
        pass.button(ui, "To the model", true, Intent::ToModel);
    }
    pass.button(ui, "Reset the view", true, Intent::Return);
    let Some(player) = &session.player else { return };
    if session.is_exploring {
        pass.button(ui, "Back to the tour", true, guide(Guidance::Explore));
    } else {
        pass.button(ui, "Explore freely", true, guide(Guidance::Explore));
    }
    languages(ui, pass, player, false);
}

fn show_task(ui: &mut Ui, pass: &mut Pass, player: &Player, task: &Task, has_buttons: bool) {
    let visit = &pass.session.visit;
    let measures = &visit.plans.active().measures;
    let bags = Cost::of(measures, &visit.world).bags
        + Cost::of(visit.scene.ghost.as_slice(), &visit.world).bags;
    let (verdict, colour) = match player.verdict(visit).unwrap_or(Verdict::NotTried) {
        Verdict::NotTried => (String::new(), theme::INK),
        Verdict::TooManyBags => {
            (say!("That is too many bags. Undo, or build lower."), theme::WARNING)
        }
        Verdict::Computing => (say!("Computing the flood…"), theme::FAINT),
        Verdict::Judged { is_dry: true, is_final: true } => {
            (say!("It stays dry. Well done!"), theme::SAVED)
        }
        Verdict::Judged { is_dry: true, .. } => {
            (say!("The preview says dry. Checking in full…"), theme::SAVED)
        }
        Verdict::Judged { is_final: true, .. } => {
            (say!("The water still gets in."), theme::WARNING)
        }
        Verdict::Judged { .. } => (say!("The preview says that water gets in."), theme::WARNING),
    };
    ui.horizontal_wrapped(|ui| {
        let count = RichText::new(say!("{} of {} bags", grouped(bags), grouped(task.bags)))
            .size(CAPTION - 3.0);
        ui.label(count.color(if bags > task.bags { theme::WARNING } else { theme::DEEP_WATER }));
        ui.add_space(12.0);
        ui.label(RichText::new(verdict).size(CAPTION - 3.0).color(colour));
    });
    if player.shows_hint {
        ui.label(
            RichText::new(player.text(&task.hint))
                .size(CAPTION - 4.0)
                .background_color(theme::ACCENT.gamma_multiply(0.4)),
        );
    }
    if has_buttons {
        ui.horizontal_wrapped(|ui| {
            for tool in [Tool::Sandbags, Tool::Erase] {
                pass.choice(
                    ui,
                    &format!("{tool:?}"),
                    visit.editor.tool == tool,
                    Intent::ChooseTool(tool),
                );
            }
            super::tools::size(ui, pass);
            pass.button(ui, "Undo", visit.plans.history().can_undo(), Intent::Undo);
            if player.shows_hint {
                pass.button(ui, "Show a solution", true, guide(Guidance::Solve));
            } else {
                pass.button(ui, "Hint", true, guide(Guidance::Hint));
            }
        });
    }
}

impl Slide {
    pub fn show(
        &mut self,
        context: &Context,
        session: &Session,
        pivot: Align2,
        at: Pos2,
    ) -> Option<Rect> {
        let picture = session.guiding()?.stop().picture.as_ref()?;
        self.0.take_if(|(known, _)| !Arc::ptr_eq(known, picture));
        let (_, texture) = self.0.get_or_insert_with(|| {
            let image = ColorImage::from_rgba_unmultiplied(
                [picture.width, picture.height()],
                picture.pixels.as_flattened(),
            );
            (picture.clone(), context.load_texture("slide", image, Default::default()))
        });
        let size =
            texture.resolution_vec2() * (vec2(340.0, 210.0) / texture.resolution_vec2()).min_elem();
        Some(card(context, "slide", pivot, at, size.x + 22.0, |ui| {
            drop(ui.image((texture.id(), size)))
        }))
    }
}
