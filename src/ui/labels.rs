//! Words over the town: the names of places, and what to do next.

use super::theme;
use crate::experience::{Tool, View, Visit};
use egui::{Align2, FontId, Painter, Pos2, Rect, Stroke, pos2, vec2};

fn pill(
    painter: &Painter,
    text: String,
    foot: Pos2,
    is_free: impl FnOnce(Rect) -> bool,
) -> Option<Rect> {
    let text = painter.layout_no_wrap(text, FontId::proportional(14.0), theme::PAPER);
    let rect = Some(Align2::CENTER_BOTTOM.anchor_size(foot, text.size() + vec2(14.0, 6.0)))
        .filter(|&rect| is_free(rect))?;
    painter.rect_filled(rect, 10, theme::INK.gamma_multiply(0.85));
    painter.galley(rect.center() - text.size() / 2.0, text, theme::PAPER);
    Some(rect)
}

pub fn places(painter: &Painter, visit: &Visit, view: &View, screen: Rect) {
    let mut taken: Vec<Rect> = Vec::new();
    for gauge in &visit.world.gauges {
        let Some(pixel) = view.pixel_of(visit.landscape().on_ground(gauge.at)) else { continue };
        let share = (pixel / view.size.as_dvec2()).as_vec2();
        let at = pos2(share.x * screen.width(), share.y * screen.height());
        let is_free = |rect: Rect| taken.iter().all(|other| !other.expand(2.0).intersects(rect));
        if let Some(rect) = [26.0, 52.0]
            .into_iter()
            .find_map(|rise| pill(painter, gauge.name(), at - vec2(0.0, rise), is_free))
        {
            painter.vline(at.x, rect.bottom()..=at.y, Stroke::new(1.5, theme::INK));
            taken.push(rect);
        }
    }
}

/// `drag` and `click` are the device's words for them.
pub fn how_to(visit: &Visit, drag: &str, click: &str) -> String {
    match visit.editor.tool {
        _ if visit.editor.is_placing() => format!("{click} at each corner, and twice to end"),
        Tool::Sandbags => format!("{drag} to lay sandbags"),
        Tool::Wall => format!("{drag} to put up a wall"),
        Tool::Levee => format!("{drag} to raise a levee"),
        Tool::Trench => format!("{drag} to dig a trench"),
        Tool::Basin => format!("{drag} round the place for a basin"),
        Tool::Breach => format!("{click} on a wall or a levee to break it"),
        Tool::Select => format!("{drag} to move one of your measures"),
        Tool::Erase => format!("{click} on one of your measures to erase it"),
    }
}

pub fn hint(painter: &Painter, visit: &Visit, foot: Pos2) {
    let text = format!(
        "{}  ·  Right button turns  ·  Middle button pans  ·  Wheel zooms",
        how_to(visit, "Drag", "Click")
    );
    pill(painter, text, foot, |_| true);
}
