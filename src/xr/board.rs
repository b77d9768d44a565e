//! The interface on a board behind the model, with its tip floating beside the pointer.

use super::table::{Pose, Table};
use crate::base::gpu::Gpu;
use crate::experience::View;
use crate::render::Panel;
use crate::session::Session;
use crate::ui::{BOARD, BOARD_PICTURE, BOARD_TIP, Interface, Painter};
use egui::{Pos2, Rect};
use glam::{DVec3, Vec2, dvec3};
use std::time::Instant;

const PIXELS_PER_POINT: f32 = 1.75;
/// The angle that a point of the interface fills, in radians. Body text is then 1° high.
const POINT_ANGLE: f64 = 0.0011;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub struct Board {
    pub interface: Interface,
    painter: Painter,
    pub picture: wgpu::TextureView,
    began: Instant,
}

/// The top left corner in the room, and the metres to a point.
fn placement(table: &Table) -> (DVec3, f64) {
    let distance = (0.1 - table.far_edge).max(1.2);
    let point = POINT_ANGLE * distance;
    // Its foot is a little under the eyes, well clear of a hand that points at the model.
    (
        dvec3(
            -f64::from(BOARD.width()) / 2.0 * point,
            f64::from(BOARD.height()) * point - 0.22,
            -distance,
        ),
        point,
    )
}

fn panel(part: Rect, top_left: DVec3, right: DVec3, down: DVec3) -> Panel {
    let (right, down) = (right * f64::from(part.width()), down * f64::from(part.height()));
    let uv = [part.min, part.max]
        .map(|corner| Vec2::new(corner.x / BOARD_PICTURE.x, corner.y / BOARD_PICTURE.y));
    Panel { corners: [top_left, top_left + right, top_left + down, top_left + right + down], uv }
}

impl Board {
    pub fn new(gpu: &Gpu) -> Self {
        let size = BOARD_PICTURE * PIXELS_PER_POINT;
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING;
        let picture = gpu
            .texture("Board::picture", [size.x as u32, size.y as u32, 1], FORMAT, usage)
            .create_view(&Default::default());
        Self {
            interface: Interface::new(),
            painter: Painter::new(gpu, FORMAT),
            picture,
            began: Instant::now(),
        }
    }

    /// Where a hand's ray meets the board's plane: in points, and in the room.
    pub fn hit(table: &Table, hand: Pose) -> Option<(Pos2, DVec3)> {
        let (corner, point) = placement(table);
        let distance = Some((corner.z - hand.position.z) / hand.forward().z)
            .filter(|distance| (0.0..20.0).contains(distance))?;
        let at = hand.position + hand.forward() * distance;
        Some((
            egui::pos2(((at.x - corner.x) / point) as f32, ((corner.y - at.y) / point) as f32),
            at,
        ))
    }

    pub fn update(&mut self, events: Vec<egui::Event>, session: &mut Session, view: &View) {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, BOARD_PICTURE));
        let mut input = egui::RawInput {
            screen_rect,
            events,
            time: Some(self.began.elapsed().as_secs_f64()),
            ..Default::default()
        };
        input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(PIXELS_PER_POINT);
        // A hand wanders as it pulls a trigger, and is in no hurry to let go.
        self.interface.context.options_mut(|options| {
            (options.input_options.max_click_dist, options.input_options.max_click_duration) =
                (30.0, 10.0)
        });
        let (output, intents) = self.interface.board(input, session, view);
        self.painter.paint(
            &self.interface.context,
            output,
            &self.picture,
            wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
        );
        intents.into_iter().for_each(|intent| session.act(intent));
    }

    pub fn panels(table: &Table, eyes: &[View; 2], cursor: Option<DVec3>) -> Vec<Panel> {
        let (corner, point) = placement(table);
        let along = |axis: DVec3| table.on_map(corner + axis * point) - table.on_map(corner);
        let board = panel(BOARD, table.on_map(corner), along(DVec3::X), along(DVec3::NEG_Y));
        let tip = cursor.map(|at| {
            let head = eyes[0].eye.midpoint(eyes[1].eye);
            // Lifted towards the head, so that it does not sink into the hills.
            let at = at.lerp(head, 0.2);
            let (towards, point) =
                ((at - head).normalize_or(DVec3::Y), POINT_ANGLE * at.distance(head));
            let right = towards.cross(DVec3::Z).normalize_or(DVec3::X) * point;
            let down = towards.cross(right);
            panel(BOARD_TIP, at + right * 30.0 - down * 70.0, right, down)
        });
        [board].into_iter().chain(tip).collect()
    }
}
