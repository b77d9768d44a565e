//! Words over the town: the names of places and streets, which never collide, and what to do next.

use super::theme;
use crate::base::geometry::{segments, subdivide};
use crate::experience::{Tool, View, Visit};
use crate::surface::Landscape;
use egui::epaint::TextShape;
use egui::{Align2, FontId, Painter, Pos2, Rect, Stroke, Vec2, vec2};
use glam::DVec2;

/// A street is named once it is this many points wide on the screen.
const LEAST_STREET_WIDTH: f64 = 4.5;

/// The parts of the screen that are spoken for.
pub struct Space {
    screen: Rect,
    taken: Vec<Rect>,
}

impl Space {
    pub fn new(screen: Rect, panels: Vec<Rect>) -> Self {
        Self { screen, taken: panels }
    }

    fn claim(&mut self, rect: Rect) -> bool {
        let is_free = self.screen.contains_rect(rect)
            && self.taken.iter().all(|other| !other.expand(2.0).intersects(rect));
        self.taken.extend(is_free.then_some(rect));
        is_free
    }

    fn place_of(&self, landscape: &Landscape, view: &View, point: DVec2) -> Option<Pos2> {
        let share = (view.pixel_of(landscape.on_ground(point))? / view.size.as_dvec2()).as_vec2();
        Some(self.screen.lerp_inside(vec2(share.x, share.y)))
    }
}

fn pill(painter: &Painter, text: String, foot: Pos2, space: &mut Space) -> Option<Rect> {
    let text = painter.layout_no_wrap(text, FontId::proportional(14.0), theme::PAPER);
    let rect = Some(Align2::CENTER_BOTTOM.anchor_size(foot, text.size() + vec2(14.0, 6.0)))
        .filter(|&rect| space.claim(rect))?;
    painter.rect_filled(rect, 10, theme::INK.gamma_multiply(0.85));
    painter.galley(rect.center() - text.size() / 2.0, text, theme::PAPER);
    Some(rect)
}

pub fn names(painter: &Painter, landscape: &Landscape, view: &View, space: &mut Space) {
    for gauge in &landscape.world.gauges {
        let Some(at) = space.place_of(landscape, view, gauge.at) else { continue };
        if let Some(rect) = [24.0, 50.0]
            .into_iter()
            .find_map(|rise| pill(painter, gauge.name(), at - vec2(0.0, rise), space))
        {
            painter.vline(at.x, rect.bottom()..=at.y, Stroke::new(1.5, theme::INK));
        }
    }
    let mut named = Vec::new();
    for street in &landscape.world.scenery.streets {
        if let Some(name) = street.name.as_ref().filter(|name| !named.contains(name)) {
            named.extend(
                street_name(painter, landscape, view, space, name, &street.line, street.width)
                    .map(|()| name),
            );
        }
    }
}

/// Along the street, as near to its middle as there is room.
fn street_name(
    painter: &Painter,
    landscape: &Landscape,
    view: &View,
    space: &mut Space,
    name: &str,
    line: &[DVec2],
    width: f64,
) -> Option<()> {
    let pieces: Vec<_> = segments(&subdivide(line, 15.0)).collect();
    let mut spots: Vec<_> = (0..pieces.len()).step_by(pieces.len().div_ceil(12).max(1)).collect();
    spots.sort_by_key(|&index| index.abs_diff(pieces.len() / 2));
    let points_per_pixel = f64::from(space.screen.height()) / f64::from(view.size.y);
    spots.into_iter().map(|index| pieces[index]).find_map(|[from, to]| {
        let ground = landscape.on_ground(from);
        let distance = ground.distance(view.eye);
        let is_wide = width / (view.pixel().x + view.pixel().y * distance) * points_per_pixel
            > LEAST_STREET_WIDTH;
        // From street level, houses hide all but what is near.
        let is_in_sight = view.eye.z - ground.z > 0.12 * distance || distance < 40.0;
        let at = space
            .place_of(landscape, view, from)
            .filter(|at| is_wide && is_in_sight && space.screen.contains(*at))?;
        let along = space.place_of(landscape, view, to)? - at;
        let angle =
            if view.eye.z - ground.z > 0.3 * distance { (along.y / along.x).atan() } else { 0.0 };
        let text = painter.layout_no_wrap(name.to_owned(), FontId::proportional(13.0), theme::INK);
        let turn = egui::emath::Rot2::from_angle(angle);
        let bounds =
            Rect::from_center_size(Pos2::ZERO, text.size()).rotate_bb(turn).translate(at.to_vec2());
        space.claim(bounds).then_some(())?;
        let corner = at - turn * text.size() / 2.0;
        for step in 0..8 {
            let halo = TextShape::new(
                corner + Vec2::angled(step as f32 * 0.785) * 1.3,
                text.clone(),
                theme::PAPER,
            );
            painter.add(halo.with_angle(angle).with_override_text_color(theme::PAPER));
        }
        painter.add(TextShape::new(corner, text, theme::INK).with_angle(angle));
        Some(())
    })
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
        Tool::Block => format!("{click} on a pipe to block it"),
        Tool::Seal => format!("{click} on a manhole to seal it"),
        Tool::Select => format!("{drag} to move one of your measures"),
        Tool::Erase => format!("{click} on one of your measures to erase it"),
    }
}

pub fn hint(painter: &Painter, visit: &Visit, foot: Pos2, space: &mut Space) {
    let text = format!(
        "{}  ·  Right button turns  ·  Middle button pans  ·  Wheel zooms",
        how_to(visit, "Drag", "Click")
    );
    pill(painter, text, foot, space);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_labels_collide_from_any_side() {
        let stage = crate::experience::Stage::new(
            &crate::scenario::load_bundled().unwrap().into(),
            Default::default(),
        );
        let (screen, context) =
            (Rect::from_min_size(Pos2::ZERO, vec2(1280.0, 720.0)), egui::Context::default());
        for turn in 0..8 {
            let eye = (DVec2::splat(450.0) + DVec2::from_angle(turn.into()) * 300.0).extend(260.0);
            let (view, mut space) = (
                View::looking_at(eye, glam::dvec3(540.0, 360.0, 2.0), (1280, 720).into()),
                Space::new(screen, Vec::new()),
            );
            context
                .run_ui(Default::default(), |ui| {
                    names(ui.painter(), stage.landscape(), &view, &mut space)
                })
                .textures_delta
                .clear();
            let apart = |(index, rect): (usize, &Rect)| {
                space.taken[..index].iter().all(|other| !other.intersects(*rect))
            };
            assert!(space.taken.len() >= 10 && space.taken.iter().enumerate().all(apart));
        }
    }
}
