//! For someone at the window while another wears the headset.

use super::{Pass, theme};
use crate::base::phrases::say;
use crate::experience::Intent;
use crate::plan::Plan;
use egui::{RichText, Ui};

pub fn show(ui: &mut Ui, pass: &mut Pass, has_free_camera: &mut bool) {
    let session = pass.session;
    ui.horizontal_wrapped(|ui| {
        ui.selectable_value(has_free_camera, false, say!("Wearer's view"));
        ui.selectable_value(has_free_camera, true, say!("Free camera"));
    });
    if session.kiosk.is_some() {
        return;
    }
    let (visit, none) = (&session.visit, Plan::named(say!("No measures")));
    let of_tour = session.player.iter().flat_map(|player| player.tour.plans());
    let mut listed: Vec<&Plan> = Vec::new();
    for plan in [&none]
        .into_iter()
        .chain(of_tour)
        .chain(visit.plans.all())
        .chain(session.saved().unwrap_or_default())
        .take(40)
    {
        if listed.len() < 10 && listed.iter().all(|other| other.measures != plan.measures) {
            pass.choice(
                ui,
                &plan.name,
                plan.measures == visit.plans.shown().measures,
                Intent::OpenPlan(plan.clone()),
            );
            listed.push(plan);
        }
    }
    ui.label(RichText::new(say!("Click on the town to point there")).small().color(theme::FAINT));
}
