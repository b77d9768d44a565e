//! Naming, keeping and comparing plans.

use super::{Pass, menu};
use crate::base::phrases::say;
use crate::experience::{Intent, Layer};
use egui::Ui;

pub fn show(ui: &mut Ui, pass: &mut Pass, typed_name: &mut Option<String>) {
    let (session, plans) = (pass.session, &pass.session.visit.plans);
    let (active, other) = plans.indices();
    let mut name = typed_name.take().unwrap_or_else(|| plans.active().name.clone());
    let field =
        ui.add(egui::TextEdit::singleline(&mut name).char_limit(60).desired_width(f32::INFINITY));
    if field.lost_focus() {
        pass.intents.push(Intent::RenamePlan(name));
    } else if field.has_focus() {
        *typed_name = Some(name);
    }
    ui.horizontal_wrapped(|ui| {
        pass.button(ui, "New", true, Intent::NewPlan);
        pass.button(ui, "Copy", true, Intent::DuplicatePlan);
        menu(ui, &say!("Open"), |ui| {
            for (index, plan) in plans.all().enumerate() {
                pass.choice(ui, &plan.name, index == active, Intent::ChoosePlan(index));
            }
            for plan in session
                .saved()
                .unwrap_or_default()
                .iter()
                .filter(|&saved| plans.all().all(|open| open != saved))
            {
                pass.button(
                    ui,
                    &say!("{} (saved)", plan.name),
                    true,
                    Intent::OpenPlan(plan.clone()),
                );
            }
        });
        if session.saved().is_some() {
            pass.button(ui, "Save", true, Intent::SavePlan);
            pass.button(ui, "Export", true, Intent::ExportPlan);
        }
        pass.button(ui, "Close", true, Intent::ClosePlan);
    });
    menu(ui, &say!("Against: {}", say!(&plans.other().name)), |ui| {
        pass.choice(ui, "No measures", other.is_none(), Intent::CompareWith(None));
        for (index, plan) in plans.all().enumerate().filter(|(index, _)| *index != active) {
            pass.choice(ui, &plan.name, other == Some(index), Intent::CompareWith(Some(index)));
        }
    });
    ui.horizontal_wrapped(|ui| {
        pass.choice(ui, "Flip", plans.is_flipped, Intent::Flip);
        pass.choice(
            ui,
            "Better or worse",
            session.visit.style.layer == Layer::Difference,
            Intent::ToggleDifference,
        );
    });
}
