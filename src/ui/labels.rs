//! Words over the town: the names of places and streets, which never collide, and what to do next.

use super::theme;
use crate::base::geometry::{segments, subdivide};
use crate::base::phrases::say;
use crate::experience::{Scene, Tool, View, Visit};
use crate::surface::Landscape;
use egui::epaint::TextShape;
use egui::{Align2, FontId, Painter, Pos2, Rect, Stroke, Vec2, vec2};
use glam::DVec2;

/// A street is named once it is this many points wide on the screen.
const LEAST_STREET_WIDTH: f64 = 5.5;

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

/// Drawn only if `has_room` says so.
pub fn pill(
    painter: &Painter,
    text: String,
    foot: Pos2,
    size: f32,
    has_room: impl FnOnce(Rect) -> bool,
) -> Option<Rect> {
    let text = painter.layout_no_wrap(text, FontId::proportional(size), theme::PAPER);
    let rect = Align2::CENTER_BOTTOM.anchor_size(foot, text.size() + vec2(14.0, 6.0));
    has_room(rect).then_some(())?;
    painter.rect_filled(rect, 10, theme::INK.gamma_multiply(0.85));
    painter.galley(rect.center() - text.size() / 2.0, text, theme::PAPER);
    Some(rect)
}

pub fn names(painter: &Painter, scene: &Scene, view: &View, space: &mut Space) {
    let landscape = &scene.landscape;
    for (index, (place, text)) in scene.labels().enumerate() {
        let is_the_tours = index < scene.marks.labels.len();
        let is_in_sight = is_the_tours || view.can_make_out(landscape.on_ground(place));
        let Some(at) = space.place_of(landscape, view, place).filter(|_| is_in_sight) else {
            continue;
        };
        let size = if is_the_tours { 17.0 } else { 14.0 };
        if let Some(rect) = [24.0, 52.0].into_iter().find_map(|rise| {
            pill(painter, text.clone(), at - vec2(0.0, rise), size, |rect| space.claim(rect))
        }) {
            painter.vline(at.x, rect.bottom()..=at.y, Stroke::new(1.5, theme::INK));
        }
    }
    let mut named = Vec::new();
    for street in landscape.world.scenery.streets.iter().filter(|_| !scene.marks.hides_names) {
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

        let at = space
            .place_of(landscape, view, from)
            .filter(|at| is_wide && view.can_make_out(ground) && space.screen.contains(*at))?;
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
        _ if visit.editor.is_placing() => say!("{} at each corner, and twice to end", click),
        Tool::Sandbags => say!("{} to lay sandbags", drag),
        Tool::Wall => say!("{} to put up a wall", drag),
        Tool::Levee => say!("{} to raise a levee", drag),
        Tool::Trench => say!("{} to dig a trench", drag),
        Tool::Basin => say!("{} round the place for a basin", drag),
        Tool::Breach => say!("{} on a wall or a levee to break it", click),
        Tool::Block => say!("{} on a pipe to block it", click),
        Tool::Seal => say!("{} on a manhole to seal it", click),
        Tool::Select => say!("{} to move one of your measures", drag),
        Tool::Erase => say!("{} on one of your measures to erase it", click),
        Tool::Stand => say!("{} on a street to stand there", click),
    }
}

pub fn hint(painter: &Painter, visit: &Visit, foot: Pos2, space: &mut Space) {
    let text = say!(
        "{}  ·  Right button turns  ·  Middle button pans  ·  Wheel zooms",
        how_to(visit, &say!("Drag"), &say!("Click"))
    );
    pill(painter, text, foot, 14.0, |rect| space.claim(rect));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_labels_collide_from_any_side() {
        let folder = crate::formats::folder::Folder::bundled();
        let world = crate::scenario::load(
            &folder.read("scenario.ron").unwrap(),
            &folder,
            crate::scenario::Purpose::Showing,
        );
        let visit = Visit::new(&world.unwrap().into(), Vec::new(), Default::default());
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
                    names(ui.painter(), &visit.scene, &view, &mut space)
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
