//! A small map with the viewer's place and heading, and north and the scale of the main view.

use super::theme;
use crate::base::grid::Grid;
use crate::experience::{Scene, View};
use crate::surface::{Landscape, Sheet};
use egui::{
    Align2, Color32, ColorImage, FontId, Pos2, Rect, Sense, Shape, Stroke, TextureHandle, Ui, Vec2,
    pos2, vec2,
};
use glam::DVec2;
use std::sync::Arc;

const PIXELS: f64 = 160.0;
const TALLEST: f32 = 120.0;

#[derive(Default)]
pub struct Minimap {
    /// The grid of its pixels, and their colours without water, from the north row down.
    land: Option<(Grid, Vec<Color32>)>,
    picture: Option<TextureHandle>,
    sheet: Option<Arc<Sheet>>,
}

fn north_first(grid: &Grid) -> impl Iterator<Item = DVec2> {
    (0..grid.rows).rev().flat_map(move |row| {
        (0..grid.columns).map(move |column| grid.centre(grid.index(column, row)))
    })
}

fn land(landscape: &Landscape) -> (Grid, Vec<Color32>) {
    let (world, bounds) = (&landscape.world, landscape.world.grid.bounds());
    let cell = bounds.size().max_element() / PIXELS;
    let counts = (bounds.size() / cell).round().max(DVec2::ONE);
    let grid =
        Grid { origin: bounds.min, cell, columns: counts.x as usize, rows: counts.y as usize };
    let colour = |at: DVec2| match world.grid.nearest_cell(at) {
        cell if world.terrain[cell].is_nan() => Color32::TRANSPARENT,
        cell if world.solid[cell] => Color32::from_gray(130),
        _ => {
            let towards_light = DVec2::new(-1.0, 1.0) * cell;
            let shade = (landscape.height(at - towards_light)
                - landscape.height(at + towards_light))
                / cell as f32;
            let [red, green, blue] = [214.0, 220.0, 190.0]
                .map(|part: f32| (part * (1.0 + 0.4 * shade.clamp(-0.6, 0.3))) as u8);
            Color32::from_rgb(red, green, blue)
        }
    };
    (grid, north_first(&grid).map(colour).collect())
}

impl Minimap {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, view: &View) {
        let (grid, dry) = &*self.land.get_or_insert_with(|| land(&scene.landscape));
        let sheet = scene.flood.as_ref().map(|flood| flood.sheets[0].clone());
        if self.picture.is_none()
            || sheet.as_ref().map(Arc::as_ptr) != self.sheet.as_ref().map(Arc::as_ptr)
        {
            let is_wet = |at| sheet.as_ref().is_some_and(|sheet| sheet.depth_of_cell(at) > 0.05);
            let pixels = north_first(grid)
                .zip(dry)
                .map(|(at, &dry)| if is_wet(at) { theme::WATER } else { dry })
                .collect();
            let image = ColorImage::new([grid.columns, grid.rows], pixels);
            match &mut self.picture {
                // A part, though it is all of it, so that the texture is not made again.
                Some(picture) => picture.set_partial([0, 0], image, Default::default()),
                None => {
                    self.picture = Some(ui.ctx().load_texture("minimap", image, Default::default()))
                }
            }
            self.sheet = sheet;
        }
        let shape = vec2(grid.columns as f32, grid.rows as f32);
        let size = shape * (ui.available_width() / shape.x).min(TALLEST / shape.y);
        let (frame, _) = ui.allocate_exact_size(vec2(ui.available_width(), size.y), Sense::hover());
        let (map, painter) = (Rect::from_center_size(frame.center(), size), ui.painter_at(frame));
        if let Some(picture) = &self.picture {
            painter.image(
                picture.id(),
                map,
                Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        let share = ((view.eye.truncate() - grid.origin) / grid.bounds().size()).as_vec2();
        let viewer = frame.shrink(5.0).clamp(map.lerp_inside(vec2(share.x, 1.0 - share.y)));
        let heading = -view.heading().to_angle() as f32;
        let wedge = vec![
            viewer,
            viewer + Vec2::angled(heading - 0.5) * 34.0,
            viewer + Vec2::angled(heading + 0.5) * 34.0,
        ];
        painter.add(Shape::convex_polygon(wedge, theme::INK.gamma_multiply(0.3), Stroke::NONE));
        painter.circle(viewer, 4.0, theme::INK, Stroke::new(1.5, theme::PAPER));
    }
}

/// The scale holds in the middle of the view. `points` is the view's height.
pub fn north_and_scale(ui: &mut Ui, landscape: &Landscape, view: &View, points: f32) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 30.0), Sense::hover());
    let (painter, font) = (ui.painter(), FontId::proportional(13.0));
    let (centre, north) = (
        rect.left_center() + vec2(12.0, 0.0),
        Vec2::angled(view.heading().to_angle() as f32 - std::f32::consts::PI),
    );
    painter.add(Shape::convex_polygon(
        vec![
            centre + north * 12.0,
            centre - north * 9.0 + north.rot90() * 6.0,
            centre - north * 9.0 - north.rot90() * 6.0,
        ],
        theme::INK,
        Stroke::NONE,
    ));
    painter.text(centre + vec2(16.0, 0.0), Align2::LEFT_CENTER, "N", font.clone(), theme::INK);

    let Some(middle) = landscape.pick(view.ray_through(view.size.as_dvec2() / 2.0)) else { return };
    let units = landscape.world.units;
    let per_point = (view.pixel().x + view.pixel().y * middle.distance(view.eye))
        * f64::from(view.size.y)
        / f64::from(points)
        / units.metres();
    let most = f64::from(rect.width() - 50.0) * per_point;
    let unit = 10f64.powi(most.log10().floor() as i32);
    let span = [5.0, 2.0, 1.0]
        .into_iter()
        .map(|count| count * unit)
        .find(|&span| span <= most)
        .unwrap_or(unit);
    let (end, length) = (rect.right_bottom() - vec2(1.0, 5.0), (span / per_point) as f32);
    painter.line(
        vec![end - vec2(length, 5.0), end - vec2(length, 0.0), end, end - vec2(0.0, 5.0)],
        Stroke::new(1.5, theme::INK),
    );
    painter.text(
        end - vec2(length / 2.0, 3.0),
        Align2::CENTER_BOTTOM,
        format!("{} {}", span as f32, units.symbol()),
        font,
        theme::INK,
    );
}
