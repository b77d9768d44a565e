//! The panels, the same in a window and in the headset. They read a session and return intents.

mod labels;
mod layers;
mod minimap;
mod painter;
mod plans;
mod results;
mod theme;
mod time_line;
mod tip;
mod tools;

pub use painter::Painter;

use crate::base::words::clock;
use crate::experience::{Intent, Scene, View};
use crate::session::Session;
use egui::{Align2, Area, Context, FullOutput, Id, Pos2, RawInput, Rect, Ui, Vec2, pos2, vec2};
use labels::Space;
use minimap::Minimap;

/// The headset's picture, in points: a board, with the pointer's tip under it.
pub const BOARD_PICTURE: Vec2 = vec2(1060.0, 560.0);
pub const BOARD: Rect = Rect { min: Pos2::ZERO, max: pos2(1060.0, 410.0) };
pub const BOARD_TIP: Rect = Rect { min: pos2(0.0, 416.0), max: pos2(360.0, 560.0) };
const MARGIN: f32 = 12.0;
const COLUMN: f32 = 236.0;
/// The time line's height, with the gap above it.
const FOOT: f32 = 82.0;

#[derive(Default)]
pub struct Interface {
    pub context: Context,
    /// The plan's name while it is being typed.
    typed_name: Option<String>,
    minimap: Minimap,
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
) -> Rect {
    let area = Area::new(Id::unique(name)).pivot(corner).fixed_pos(at).fade_in(false);
    let shown = area.show(context, |ui| {
        theme::card().show(ui, |ui| {
            ui.set_width(width - theme::card().total_margin().sum().x);
            contents(ui);
        });
    });
    shown.response.rect
}

fn menu(ui: &mut Ui, title: &str, items: impl FnOnce(&mut Ui)) {
    egui::containers::menu::MenuButton::from_button(egui::Button::new(title).truncate()).ui(
        ui,
        |ui| {
            egui::ScrollArea::vertical().max_height(360.0).show(ui, items);
        },
    );
}

fn pointer_dot(context: &Context, at: Option<Pos2>) {
    if let Some(at) = at {
        context.debug_painter().circle(at, 5.0, theme::ACCENT, (1.5, theme::INK));
    }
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
        input: RawInput,
        session: &Session,
        view: &View,
        pad_cursor: Option<Pos2>,
    ) -> (FullOutput, Vec<Intent>) {
        let (mut pass, visit) = (Pass { session, intents: Vec::new() }, &session.visit);
        let output = self.context.run_ui(input, |ui| {
            let (context, screen) = (ui.ctx(), ui.max_rect());
            let (inner, narrow) = (screen.shrink(MARGIN), COLUMN - 28.0);
            let mut cards = vec![
                card(context, "tools", Align2::LEFT_TOP, inner.left_top(), narrow, |ui| {
                    tools::show(ui, &mut pass);
                    ui.separator();
                    plans::show(ui, &mut pass, &mut self.typed_name);
                }),
                card(context, "results", Align2::RIGHT_TOP, inner.right_top(), COLUMN, |ui| {
                    results::show(ui, &mut pass);
                    ui.separator();
                    layers::choose(ui, &mut pass);
                    layers::legend(ui, &visit.scene);
                }),
                card(
                    context,
                    "time",
                    Align2::CENTER_BOTTOM,
                    inner.center_bottom(),
                    inner.width(),
                    |ui| time_line::show(ui, &mut pass),
                ),
            ];
            if cards[2].top() - cards[0].bottom() > 190.0 {
                cards.push(card(
                    context,
                    "map",
                    Align2::LEFT_BOTTOM,
                    inner.left_bottom() - vec2(0.0, FOOT),
                    narrow,
                    |ui| {
                        self.minimap.show(ui, &visit.scene, view);
                        minimap::north_and_scale(ui, visit.landscape(), view, screen.height());
                    },
                ));
            }
            let mut space = Space::new(screen, cards);
            labels::hint(ui.painter(), visit, inner.center_bottom() - vec2(0.0, FOOT), &mut space);
            labels::names(ui.painter(), visit.landscape(), view, &mut space);
            if let Some(pointer) = context.pointer_latest_pos() {
                tip::show(context, visit, pointer + vec2(22.0, 18.0));
            }
            pointer_dot(context, pad_cursor);
        });
        (output, pass.intents)
    }

    pub fn board(
        &mut self,
        input: RawInput,
        session: &Session,
        view: &View,
    ) -> (FullOutput, Vec<Intent>) {
        let (mut pass, visit) = (Pass { session, intents: Vec::new() }, &session.visit);
        let output = self.context.run_ui(input, |ui| {
            let (context, width) = (ui.ctx(), (BOARD.width() - 3.0 * MARGIN) / 4.0);
            let column = |name, index: f32, contents: &mut dyn FnMut(&mut Ui)| {
                card(
                    context,
                    name,
                    Align2::LEFT_BOTTOM,
                    pos2(index * (width + MARGIN), BOARD.bottom() - FOOT),
                    width,
                    contents,
                );
            };
            column("tools", 0.0, &mut |ui| {
                tools::show(ui, &mut pass);
                ui.label(labels::how_to(visit, "Hold the trigger and sweep", "Pull the trigger"));
            });
            column("results", 1.0, &mut |ui| results::show(ui, &mut pass));
            column("plans", 2.0, &mut |ui| plans::show(ui, &mut pass, &mut self.typed_name));
            column("map", 3.0, &mut |ui| {
                layers::choose(ui, &mut pass);
                layers::legend(ui, &visit.scene);
                self.minimap.show(ui, &visit.scene, view);
            });
            card(context, "time", Align2::LEFT_BOTTOM, BOARD.left_bottom(), BOARD.width(), |ui| {
                time_line::show(ui, &mut pass)
            });
            tip::show(context, visit, BOARD_TIP.min);
            pointer_dot(context, context.pointer_latest_pos());
        });
        (output, pass.intents)
    }

    /// Names, the legend, north and the scale, for a picture.
    pub fn annotations(&mut self, scene: &Scene, view: &View, time: f64) -> FullOutput {
        let screen = Rect::from_min_size(Pos2::ZERO, vec2(view.size.x as f32, view.size.y as f32));
        let pass = || {
            self.context.run_ui(
                RawInput { screen_rect: Some(screen), ..Default::default() },
                |ui| {
                    let legend = card(
                        ui.ctx(),
                        "legend",
                        Align2::LEFT_TOP,
                        screen.shrink(MARGIN).left_top(),
                        COLUMN,
                        |ui| {
                            let layer = scene.style.layer;
                            ui.label(if layer.is_of_whole_event() {
                                layer.title().into()
                            } else {
                                format!("{} at {}", layer.title(), clock(time))
                            });
                            layers::legend(ui, scene);
                            minimap::north_and_scale(ui, &scene.landscape, view, screen.height());
                        },
                    );
                    labels::names(
                        ui.painter(),
                        &scene.landscape,
                        view,
                        &mut Space::new(screen, vec![legend]),
                    );
                },
            )
        };
        // The first passes only measure.
        let mut output = pass();
        (0..2).for_each(|_| output.append(pass()));
        output
    }
}
