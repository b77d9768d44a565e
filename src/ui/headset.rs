//! The headset's panels, all in one picture. `xr` stands each part of it in the room.

use super::{
    Asked, Interface, MARGIN, Pass, card, guide, labels, layers, plans, pointer_dot, results,
    theme, time_line, tip, tools, window,
};
use crate::base::phrases::say;
use crate::experience::{Intent, View};
use crate::session::Session;
use egui::{
    Align2, Color32, Context, FullOutput, Painter, Pos2, RawInput, Rect, RichText, Ui, Vec2, pos2,
    vec2,
};

/// In points. The board is lowest, so that its menus open upwards and stay on it.
pub const ATLAS: Vec2 = vec2(1060.0, 870.0);
pub const PALETTE: Rect = Rect { min: Pos2::ZERO, max: pos2(400.0, 400.0) };
pub const TIP: Rect = Rect { min: pos2(406.0, 0.0), max: pos2(766.0, 144.0) };
pub const HINTS: Rect = Rect { min: pos2(406.0, 150.0), max: pos2(766.0, 300.0) };
pub const BOARD: Rect = Rect { min: pos2(0.0, 410.0), max: pos2(1060.0, 870.0) };
const LABEL: Rect = Rect { min: pos2(772.0, 0.0), max: pos2(1060.0, 28.0) };
const MOST_LABELS: usize = 13;

pub struct Worn {
    pub head: View,
    /// For the buttons that have not been used yet.
    pub hints: Vec<String>,
    pub shows_test_card: bool,
}

/// Of the label with this index among the scene's.
pub fn label_place(index: usize) -> Option<Rect> {
    (index < MOST_LABELS).then(|| LABEL.translate(vec2(0.0, 30.0 * index as f32)))
}

impl Interface {
    pub fn headset(
        &mut self,
        input: RawInput,
        session: &Session,
        worn: &Worn,
    ) -> (FullOutput, Asked) {
        let (mut pass, visit, memory) = (Pass::of(session), &session.visit, &mut self.memory);
        let output = self.context.run_ui(input, |ui| {
            let (context, width) = (ui.ctx(), (BOARD.width() - 2.0 * MARGIN) / 3.0);
            let column = |name, index: f32, contents: &mut dyn FnMut(&mut Ui)| {
                card(
                    context,
                    name,
                    Align2::LEFT_BOTTOM,
                    pos2(index * (width + MARGIN), BOARD.bottom()),
                    width,
                    contents,
                )
            };
            if worn.shows_test_card {
                test_card(ui.painter());
            } else if session.guiding().is_some() || session.is_attracting() {
                let invitation = say!("Pull the trigger to begin");
                let caption = card(
                    context,
                    "caption",
                    Align2::LEFT_BOTTOM,
                    BOARD.left_bottom() + vec2(60.0, 0.0),
                    720.0,
                    |ui| guide::show(ui, &mut pass, true, &invitation),
                );
                card(
                    context,
                    "moment",
                    Align2::LEFT_BOTTOM,
                    caption.right_bottom() + vec2(MARGIN, 0.0),
                    208.0,
                    |ui| window::moment(ui, session),
                );
                memory.picture.show(
                    context,
                    session,
                    Align2::LEFT_BOTTOM,
                    caption.left_top() - vec2(0.0, MARGIN),
                );
            } else if visit.whereabouts.now.is_street() {
                column("results", 0.0, &mut |ui| results::show(ui, &mut pass));
            } else {
                column("plans", 0.0, &mut |ui| {
                    plans::show(ui, &mut pass, &mut memory.plan_name);
                    ui.horizontal_wrapped(|ui| guide::ways_out(ui, &mut pass));
                });
                column("results", 1.0, &mut |ui| results::show(ui, &mut pass));
                column("map", 2.0, &mut |ui| {
                    layers::choose(ui, &mut pass);
                    layers::legend(ui, &visit.scene);
                    memory.minimap.show(ui, &visit.scene, &worn.head);
                });
            }
            card(
                context,
                "palette",
                Align2::LEFT_BOTTOM,
                PALETTE.left_bottom(),
                PALETTE.width(),
                |ui| palette(ui, &mut pass),
            );
            hints(context, &worn.hints);
            for (place, (_, text)) in (0..).map_while(label_place).zip(visit.scene.labels()) {
                labels::pill(&ui.painter_at(place), text, place.center_bottom(), 17.0, |_| true);
            }
            tip::show(context, visit, TIP.min);
            pointer_dot(context, context.pointer_latest_pos());
        });
        (output, pass.asked())
    }
}

fn palette(ui: &mut Ui, pass: &mut Pass) {
    let (session, whereabouts) = (pass.session, pass.session.visit.whereabouts);
    if session.guiding().is_none() && !session.is_attracting() {
        tools::show(ui, pass);
        ui.label(
            RichText::new(labels::how_to(
                &session.visit,
                &say!("Hold the trigger and sweep"),
                &say!("Pull the trigger"),
            ))
            .small(),
        );
    }
    if !session.is_attracting() {
        time_line::show(ui, pass);
    }
    ui.horizontal_wrapped(|ui| {
        pass.button(ui, "Recentre", true, Intent::Recentre);
        pass.choice(ui, "Seated", whereabouts.is_seated, Intent::Sit(!whereabouts.is_seated));
        pass.button(ui, "To the model", whereabouts.now.is_street(), Intent::ToModel);
    });
}

fn hints(context: &Context, hints: &[String]) {
    let painter = context.debug_painter().with_clip_rect(HINTS);
    for (row, hint) in hints.iter().take(4).enumerate() {
        labels::pill(
            &painter,
            hint.clone(),
            HINTS.center_top() + vec2(0.0, 30.0 * (row + 1) as f32),
            16.0,
            |_| true,
        );
    }
}

/// Eight even steps of sRGB. With a wrong swapchain, the middle ones are far too light or too dark.
fn test_card(painter: &Painter) {
    painter.rect_filled(BOARD, 0, theme::SAVED);
    for step in 0..8u8 {
        let corner = BOARD.min + vec2(50.0 + 120.0 * f32::from(step), 50.0);
        painter.rect_filled(
            Rect::from_min_size(corner, vec2(120.0, 360.0)),
            0,
            Color32::from_gray(16 + 32 * step),
        );
    }
}
