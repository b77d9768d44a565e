//! Play, pause and scrub; how far the computing has come; when each place gets wet.

use super::{Pass, theme};
use crate::base::phrases::say;
use crate::base::words::clock;
use crate::experience::{Intent, Visit};
use crate::timeline::Run;
use egui::{FontId, Painter, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};
use std::sync::Arc;

pub fn show(ui: &mut Ui, pass: &mut Pass) {
    let visit = &pass.session.visit;
    // On a hand there is room for no names, and no speed.
    let is_roomy = ui.available_width() > 500.0;
    ui.horizontal(|ui| {
        let (rect, button) = ui.allocate_exact_size(vec2(48.0, 48.0), Sense::click());
        play_button(ui.painter(), rect, visit.playback.is_playing);
        pass.intents.extend(button.clicked().then_some(Intent::TogglePlay));
        ui.add_sized(
            vec2(76.0, 48.0),
            egui::Label::new(egui::RichText::new(clock(visit.playback.time)).heading()),
        );

        let (rect, bar) = ui.allocate_exact_size(
            vec2((ui.available_width() - if is_roomy { 230.0 } else { 0.0 }).max(40.0), 48.0),
            Sense::click_and_drag(),
        );
        let track = rect.shrink2(vec2(10.0, 20.0));
        if let Some(pointer) = bar.interact_pointer_pos() {
            pass.intents.push(Intent::Seek(
                f64::from((pointer.x - track.left()) / track.width()) * visit.world.duration,
            ));
        }
        paint_track(ui.painter(), track, visit, is_roomy);
        if !is_roomy {
            return;
        }

        pass.button(ui, "Slower", true, Intent::Faster(-1));
        ui.add_sized(
            vec2(48.0, 24.0),
            egui::Label::new(format!("{}×", (visit.playback.speed * 10.0).round() / 10.0)),
        );
        pass.button(ui, "Faster", true, Intent::Faster(1));
    });
}

fn play_button(painter: &Painter, rect: Rect, is_playing: bool) {
    let centre = rect.center();
    painter.circle_filled(centre, 20.0, theme::INK);
    if is_playing {
        for side in [-4.5, 4.5] {
            painter.rect_filled(
                Rect::from_center_size(centre + vec2(side, 0.0), vec2(5.0, 16.0)),
                1,
                theme::PAPER,
            );
        }
    } else {
        let corners =
            [vec2(-5.0, -9.0), vec2(10.0, 0.0), vec2(-5.0, 9.0)].map(|corner| centre + corner);
        painter.add(Shape::convex_polygon(corners.to_vec(), theme::PAPER, Stroke::NONE));
    }
}

fn paint_track(painter: &Painter, track: Rect, visit: &Visit, has_names: bool) {
    let x_of = |time: f64| track.left() + track.width() * (time / visit.world.duration) as f32;
    let reach =
        |run: &Option<Arc<Run>>| run.as_ref().and_then(|run| run.computed_until()).unwrap_or(0.0);
    let answer = &visit.answers.shown;
    for (time, colour) in [
        (visit.world.duration, theme::TRACK),
        (reach(&answer.preview), theme::PALE_WATER),
        (reach(&answer.full), theme::WATER),
    ] {
        painter.rect_filled(track.with_max_x(x_of(time)), 4, colour);
    }
    let arrival = |cell| Some(f64::from(visit.results.outcome.as_ref()?.peak(cell).arrival()?));
    let mut places: Vec<_> =
        visit.world.gauges.iter().filter_map(|gauge| Some((arrival(gauge.cell)?, gauge))).collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Names go above the track, or else below. One with no room in either keeps only its tick.
    let mut row_ends = [f32::MIN; 2];
    for (time, gauge) in places {
        let text = painter.layout_no_wrap(
            format!("{} {}", say!(&gauge.name()), clock(time)),
            FontId::proportional(13.0),
            theme::INK,
        );
        let left = (x_of(time) + 4.0).min(track.right() - text.size().x);
        let row = row_ends.iter().position(|&end| has_names && end + 10.0 < left);
        let reach = |side: usize| if row == Some(side) { 18.0 } else { 0.0 };
        painter.vline(
            x_of(time),
            track.top() - reach(0)..=track.bottom() + reach(1),
            Stroke::new(1.5, theme::WARNING),
        );
        if let Some(row) = row {
            row_ends[row] = left + text.size().x;
            painter.galley(
                pos2(left, [track.top() - 21.0, track.bottom() + 5.0][row]),
                text,
                theme::INK,
            );
        }
    }
    painter.circle(
        pos2(x_of(visit.playback.time), track.center().y),
        9.0,
        theme::PAPER,
        Stroke::new(2.5, theme::INK),
    );
}
