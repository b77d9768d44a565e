//! The palette of measures.

use super::Pass;
use crate::base::phrases::say;
use crate::base::words::clock;
use crate::experience::{Intent, Tool};
use egui::{Button, Ui, vec2};

pub fn show(ui: &mut Ui, pass: &mut Pass) {
    let (visit, gap) = (&pass.session.visit, ui.spacing().item_spacing.x);
    let columns = (ui.available_width() / 90.0).floor().max(1.0);
    let place = vec2((ui.available_width() + gap) / columns - gap, 28.0);
    for row in Tool::offered(&visit.world).chunks(columns as usize) {
        ui.horizontal(|ui| {
            for &tool in row {
                let button = Button::new(say!(&format!("{tool:?}")))
                    .selected(visit.editor.tool == tool)
                    .truncate();
                pass.intents.extend(
                    ui.add_sized(place, button).clicked().then_some(Intent::ChooseTool(tool)),
                );
            }
        });
    }
    ui.horizontal(|ui| size(ui, pass));
    let (mut builds_now, now) = (visit.builds_now, clock(visit.playback.time.floor()));
    if ui.checkbox(&mut builds_now, say!("Build it late, at {}", now)).changed() {
        pass.intents.push(Intent::BuildNow(builds_now));
    }
    ui.horizontal_wrapped(|ui| {
        pass.button(ui, "Undo", visit.plans.history().can_undo(), Intent::Undo);
        pass.button(ui, "Redo", visit.plans.history().can_redo(), Intent::Redo);
        if visit.editor.selected.is_some() {
            pass.button(ui, "Delete", true, Intent::EraseSelected);
        }
    });
    ui.separator();
}

pub fn size(ui: &mut Ui, pass: &mut Pass) {
    let visit = &pass.session.visit;
    let size = visit.editor.size_text(&visit.plans.active().measures);
    pass.button(ui, " − ", size.is_some(), Intent::Resize(-1));
    pass.button(ui, " + ", size.is_some(), Intent::Resize(1));
    ui.label(size.unwrap_or_default());
}
