//! `edit`: the list of stops, and what can be done to the one on show.

use super::{Pass, card, theme};
use crate::experience::Viewpoint;
use crate::session::{Authoring, Session};
use crate::tour::Change;
use egui::{Align2, Button, Context, Rect, RichText, ScrollArea, TextEdit, Ui};

pub fn show(
    ui: &mut Ui,
    pass: &mut Pass,
    viewpoint: Viewpoint,
    typed: &mut Option<(usize, String)>,
    previews_headset: &mut bool,
    height: f32,
) {
    let session = pass.session;
    let (Some(author), Some(player)) = (&session.author, &session.player) else { return };
    let (stops, here, time, edits) =
        (&player.tour.stops, player.index, session.visit.playback.time, &mut pass.edits);
    let mut offer = |ui: &mut Ui, text: &str, is_enabled: bool, edit: Authoring| {
        edits.extend(ui.add_enabled(is_enabled, Button::new(text)).clicked().then_some(edit));
    };
    let change = |change: Change| Authoring::Change(here, change, here);
    ui.horizontal_wrapped(|ui| {
        offer(ui, "Add", true, Authoring::Change(here, Change::Add(viewpoint, time), here + 1));
        let before = here.saturating_sub(1);
        offer(ui, "Up", here > 0, Authoring::Change(before, Change::MoveDown, before));
        offer(
            ui,
            "Down",
            here + 1 < stops.len(),
            Authoring::Change(here, Change::MoveDown, here + 1),
        );
        offer(ui, "Remove", stops.len() > 1, change(Change::Remove));
    });
    ui.horizontal_wrapped(|ui| {
        offer(ui, "Take this view", true, change(Change::View(viewpoint)));
        offer(ui, "Take this time", true, change(Change::Time(time)));
    });
    ui.horizontal_wrapped(|ui| {
        offer(ui, "Play from here", true, Authoring::PlayFromHere);
        offer(ui, "Undo", !author.done.is_empty(), Authoring::Undo);
        offer(ui, "Redo", !author.undone.is_empty(), Authoring::Redo);
    });
    ui.checkbox(previews_headset, "As a headset would see it");

    let said = |index: usize| {
        stops
            .get(index)
            .and_then(|stop| stop.spec.say.exactly(&player.tour.languages, player.language))
            .unwrap_or("")
    };
    let (index, mut text) = typed
        .take()
        .unwrap_or_else(|| (here, said(here).split_whitespace().collect::<Vec<_>>().join(" ")));
    let editor = TextEdit::multiline(&mut text).desired_rows(7).desired_width(f32::INFINITY);
    let field = ScrollArea::vertical()
        .id_salt("text")
        .max_height(170.0)
        .min_scrolled_height(170.0)
        .show(ui, |ui| ui.add(editor))
        .inner;
    if field.has_focus() {
        *typed = Some((index, text));
    } else if !text.split_whitespace().eq(said(index).split_whitespace()) {
        // First, since the same click may move the stops about.
        pass.edits.insert(0, Authoring::Change(index, Change::Say(player.language, text), here));
    }
    ui.label(
        RichText::new("The text is saved when you leave its box.").small().color(theme::FAINT),
    );
    ui.separator();
    let room = (height - 400.0).max(60.0);
    ScrollArea::vertical()
        .id_salt("stops")
        .max_height(room)
        .min_scrolled_height(room)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            for (index, stop) in stops.iter().enumerate() {
                let chosen =
                    ui.selectable_label(index == here, format!("{}  {}", index + 1, stop.spec.id));
                pass.edits.extend(chosen.clicked().then_some(Authoring::Go(index)));
            }
        });
}

/// A broken file's error, or else what `check` would say.
pub fn remarks(context: &Context, session: &Session, inner: Rect) -> Option<Rect> {
    let author = session.author.as_ref()?;
    let (errors, colour) = if author.broken.is_some() {
        (author.broken.as_slice(), theme::WARNING)
    } else {
        (&author.remarks[..], theme::FAINT)
    };
    let lines = |ui: &mut Ui| {
        errors
            .iter()
            .take(3)
            .for_each(|error| drop(ui.label(RichText::new(error.to_string()).color(colour))))
    };
    (!errors.is_empty()).then(|| {
        card(
            context,
            "remarks",
            Align2::LEFT_TOP,
            inner.left_top(),
            (inner.width() - 230.0).max(200.0),
            lines,
        )
    })
}
