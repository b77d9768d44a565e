//! Beside the pointer: the size of what is being drawn, or else the water there.

use super::theme;
use crate::base::phrases::say;
use crate::experience::{Probe, Visit};
use egui::{Area, Context, Id, Order, Pos2, RichText, Sense, Stroke, Ui, pos2, vec2};

pub fn show(context: &Context, visit: &Visit, at: Pos2) {
    if visit.scene.ghost.is_none() && visit.probe.is_none() {
        return;
    }
    Area::new(Id::unique("tip"))
        .order(Order::Tooltip)
        .interactable(false)
        .fade_in(false)
        .fixed_pos(at)
        .show(context, |ui| {
            theme::card().inner_margin(8).show(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                if let Some(ghost) = &visit.scene.ghost {
                    ui.label(visit.editor.describe(ghost));
                } else if let Some([name, water]) =
                    visit.probe.as_ref().and_then(|probe| probe.pipe.as_ref())
                {
                    ui.label(name);
                    ui.label(RichText::new(water).small().color(theme::FAINT));
                } else if let Some(probe) = &visit.probe {
                    ui.label(probe.headline());
                    ui.label(RichText::new(probe.arrival_text()).small().color(theme::FAINT));
                    chart(ui, probe, visit);
                }
            });
        });
}

fn chart(ui: &mut Ui, probe: &Probe, visit: &Visit) {
    let deepest = probe.chart.iter().map(|&(_, depth)| depth).fold(0.0, f32::max);
    if deepest < 0.02 {
        return;
    }
    let (rect, _) = ui.allocate_exact_size(vec2(170.0, 40.0), Sense::hover());
    let x_of = |time: f64| rect.left() + rect.width() * (time / visit.world.duration) as f32;
    let line: Vec<_> = probe
        .chart
        .iter()
        .map(|&(time, depth)| pos2(x_of(time), rect.bottom() - rect.height() * depth / deepest))
        .collect();
    let painter = ui.painter();
    for pair in line.windows(2) {
        painter.rect_filled(
            egui::Rect::from_min_max(pair[0], pos2(pair[1].x + 0.5, rect.bottom())),
            0,
            theme::PALE_WATER,
        );
    }
    painter.line(line, Stroke::new(1.5, theme::WATER));
    painter.vline(x_of(visit.playback.time), rect.y_range(), Stroke::new(1.0, theme::INK));
    ui.label(
        RichText::new(say!("At most {}", probe.units.length(deepest.into())))
            .small()
            .color(theme::FAINT),
    );
}
