//! The panels, the same in a window and in the headset. They read a session and return intents.

mod labels;
mod painter;
mod plans;
mod results;
mod theme;
mod time_line;
mod tip;
mod tools;

pub use painter::Painter;

use crate::experience::{Intent, View};
use crate::session::Session;
use egui::{Align2, Area, Context, Id, Pos2, Rect, Ui, Vec2, pos2, vec2};

/// The headset's picture, in points: a board, with the pointer's tip under it.
pub const BOARD_PICTURE: Vec2 = vec2(960.0, 560.0);
pub const BOARD: Rect = Rect { min: Pos2::ZERO, max: pos2(960.0, 410.0) };
pub const BOARD_TIP: Rect = Rect { min: pos2(0.0, 416.0), max: pos2(360.0, 560.0) };
const MARGIN: f32 = 12.0;
const COLUMN: f32 = 236.0;

#[derive(Default)]
pub struct Interface {
    pub context: Context,
    /// The plan's name while it is being typed.
    typed_name: Option<String>,
}

/// What one pass of the interface reads, and where its intents go.
struct Pass<'a> {
    session: &'a Session,
    intents: Vec<Intent>,
}

impl Pass<'_> {
    fn button(&mut self, ui: &mut Ui, text: &str, is_enabled: bool, intent: Intent) {
        if ui.add_enabled(is_enabled, egui::Button::new(text)).clicked() {
            self.intents.push(intent);
        }
    }

    fn choice(&mut self, ui: &mut Ui, text: &str, is_chosen: bool, intent: Intent) {
        if ui.add(egui::Button::new(text).selected(is_chosen)).clicked() {
            self.intents.push(intent);
        }
    }
}

fn card(
    context: &Context,
    name: &str,
    corner: Align2,
    at: Pos2,
    width: f32,
    contents: impl FnOnce(&mut Ui),
) {
    Area::new(Id::unique(name)).pivot(corner).fixed_pos(at).fade_in(false).show(context, |ui| {
        theme::card().show(ui, |ui| {
            ui.set_width(width - theme::card().total_margin().sum().x);
            contents(ui);
        });
    });
}

impl Interface {
    pub fn new() -> Self {
        let interface = Self::default();
        theme::apply(&interface.context);
        interface
    }

    /// Whether a point of the picture is on a panel, and so not on the town.
    pub fn covers(&self, point: Pos2) -> bool {
        self.context.layer_id_at(point).is_some_and(|layer| layer.order != egui::Order::Background)
    }

    /// `pad_cursor` is drawn where a gamepad steers the pointer.
    pub fn window(
        &mut self,
        input: egui::RawInput,
        session: &Session,
        view: &View,
        pad_cursor: Option<Pos2>,
    ) -> (egui::FullOutput, Vec<Intent>) {
        let mut pass = Pass { session, intents: Vec::new() };
        let output = self.context.run_ui(input, |ui| {
            let (context, screen) = (ui.ctx(), ui.max_rect());
            let inner = screen.shrink(MARGIN);
            labels::places(ui.painter(), &session.visit, view, screen);
            labels::hint(ui.painter(), &session.visit, inner.center_bottom() - vec2(0.0, 84.0));
            card(context, "tools", Align2::LEFT_TOP, inner.left_top(), COLUMN - 28.0, |ui| {
                tools::show(ui, &mut pass);
                ui.separator();
                plans::show(ui, &mut pass, &mut self.typed_name);
            });
            card(context, "results", Align2::RIGHT_TOP, inner.right_top(), COLUMN, |ui| {
                results::show(ui, &mut pass)
            });
            card(
                context,
                "time",
                Align2::CENTER_BOTTOM,
                inner.center_bottom(),
                inner.width(),
                |ui| time_line::show(ui, &mut pass),
            );
            if let Some(pointer) = context.pointer_latest_pos() {
                tip::show(context, &session.visit, pointer + vec2(22.0, 18.0));
            }
            if let Some(at) = pad_cursor {
                context.debug_painter().circle(at, 5.0, theme::ACCENT, (1.5, theme::INK));
            }
        });
        (output, pass.intents)
    }

    pub fn board(
        &mut self,
        input: egui::RawInput,
        session: &Session,
    ) -> (egui::FullOutput, Vec<Intent>) {
        let mut pass = Pass { session, intents: Vec::new() };
        let output = self.context.run_ui(input, |ui| {
            let (context, width) = (ui.ctx(), (BOARD.width() - 2.0 * MARGIN) / 3.0);
            let foot = |column: f32| pos2(column * (width + MARGIN), BOARD.bottom() - 84.0);
            card(context, "tools", Align2::LEFT_BOTTOM, foot(0.0), width, |ui| {
                tools::show(ui, &mut pass);
                ui.label(labels::how_to(
                    &session.visit,
                    "Hold the trigger and sweep",
                    "Pull the trigger",
                ));
            });
            card(context, "results", Align2::LEFT_BOTTOM, foot(1.0), width, |ui| {
                results::show(ui, &mut pass)
            });
            card(context, "plans", Align2::LEFT_BOTTOM, foot(2.0), width, |ui| {
                plans::show(ui, &mut pass, &mut self.typed_name)
            });
            card(context, "time", Align2::LEFT_BOTTOM, BOARD.left_bottom(), BOARD.width(), |ui| {
                time_line::show(ui, &mut pass)
            });
            tip::show(context, &session.visit, BOARD_TIP.min);
            if let Some(at) = context.pointer_latest_pos() {
                context.debug_painter().circle(at, 5.0, theme::ACCENT, (1.5, theme::INK));
            }
        });
        (output, pass.intents)
    }
}
