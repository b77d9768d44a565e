//! Where the panels lie in a window, a film and a picture.

use super::labels::{self, Space};
use super::{
    Asked, COLUMN, Interface, MARGIN, Memory, Pass, authoring, card, guide, layers, minimap, plans,
    pointer_dot, presenter, results, theme, time_line, tip, tools,
};
use crate::base::phrases::say;
use crate::base::words::clock;
use crate::experience::{Scene, View, Viewpoint};
use crate::session::Session;
use egui::{Align2, Context, FullOutput, Pos2, RawInput, Rect, RichText, Ui, vec2};

/// The time line's height, with the gap above it.
const FOOT: f32 = 82.0;
const WIDEST_CAPTION: f32 = 860.0;
/// A film's panels are laid out as in a window this high.
const FILM_HEIGHT: f32 = 720.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Visitor,
    /// Beside a headset.
    Spectator,
    /// It has nothing to press.
    Film,
}

pub struct Seen {
    pub role: Role,
    pub view: View,
    /// The camera's, for an author to take.
    pub viewpoint: Viewpoint,
    /// Drawn where a gamepad steers the pointer.
    pub pad_cursor: Option<Pos2>,
}

impl Interface {
    pub fn window(
        &mut self,
        input: RawInput,
        session: &Session,
        seen: &Seen,
    ) -> (FullOutput, Asked) {
        let (mut pass, visit) = (Pass::of(session), &session.visit);
        let Self { context, memory, has_free_camera, previews_headset } = self;
        let output = context.run_ui(input, |ui| {
            let (context, screen) = (ui.ctx(), ui.max_rect());
            let (mut inner, mut cards) = (screen.shrink(MARGIN), Vec::new());
            if session.author.is_some() && session.guiding().is_some() {
                cards.push(card(
                    context,
                    "author",
                    Align2::LEFT_TOP,
                    inner.left_top(),
                    290.0,
                    |ui| {
                        authoring::show(
                            ui,
                            &mut pass,
                            seen.viewpoint,
                            &mut memory.stop_text,
                            previews_headset,
                            screen.height(),
                        )
                    },
                ));
                inner.min.x = cards[0].right() + MARGIN;
                cards.extend(authoring::remarks(context, session, inner));
            }
            if seen.role == Role::Spectator {
                cards.push(card(
                    context,
                    "presenter",
                    Align2::LEFT_TOP,
                    inner.left_top(),
                    COLUMN,
                    |ui| presenter::show(ui, &mut pass, has_free_camera),
                ));
            }
            if session.guiding().is_none() && !session.is_attracting()
                || session.author.is_some() && seen.role == Role::Visitor
            {
                cards.push(card(
                    context,
                    "time",
                    Align2::CENTER_BOTTOM,
                    inner.center_bottom(),
                    inner.width(),
                    |ui| time_line::show(ui, &mut pass),
                ));
                inner.max.y -= FOOT;
            }
            let is_free = session.guiding().is_none() && !session.is_attracting();
            cards.extend(if is_free {
                free(context, &mut pass, memory, inner, seen)
            } else {
                guided(context, &mut pass, memory, inner, seen.role)
            });
            let mut space = Space::new(screen, cards);
            if is_free && seen.role == Role::Visitor {
                labels::hint(ui.painter(), visit, inner.center_bottom(), &mut space);
            }
            labels::names(ui.painter(), &visit.scene, &seen.view, &mut space);
            if let Some(pointer) =
                context.pointer_latest_pos().filter(|_| seen.role == Role::Visitor)
            {
                tip::show(context, visit, pointer + vec2(22.0, 18.0));
            }
            pointer_dot(context, seen.pad_cursor);
        });
        (output, pass.asked())
    }

    /// Captions and figures, for a film or a picture of a stop.
    pub fn captions(&mut self, session: &Session, view: View) -> FullOutput {
        let seen =
            Seen { role: Role::Film, view, viewpoint: Viewpoint::Overview, pad_cursor: None };
        let scale = (view.size.y as f32 / FILM_HEIGHT).min(view.size.x as f32 / 960.0);
        settled(|| self.window(still_input(&view, scale), session, &seen).0)
    }

    /// Names, the legend, north and the scale, for a picture.
    pub fn annotations(&mut self, scene: &Scene, view: &View, time: f64) -> FullOutput {
        let draw = |ui: &mut Ui| {
            let screen = ui.max_rect();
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
            labels::names(ui.painter(), scene, view, &mut Space::new(screen, vec![legend]));
        };
        settled(|| self.context.run_ui(still_input(view, 1.0), draw))
    }
}

fn still_input(view: &View, scale: f32) -> RawInput {
    let screen =
        Rect::from_min_size(Pos2::ZERO, vec2(view.size.x as f32, view.size.y as f32) / scale);
    let mut input = RawInput { screen_rect: Some(screen), ..Default::default() };
    input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point =
        Some(scale);
    input
}

/// The first passes only measure.
fn settled(mut pass: impl FnMut() -> FullOutput) -> FullOutput {
    let mut output = pass();
    (0..2).for_each(|_| output.append(pass()));
    output
}

fn free(
    context: &Context,
    pass: &mut Pass,
    memory: &mut Memory,
    inner: Rect,
    seen: &Seen,
) -> Vec<Rect> {
    let (visit, narrow) = (&pass.session.visit, COLUMN - 28.0);
    let mut cards =
        vec![card(context, "results", Align2::RIGHT_TOP, inner.right_top(), COLUMN, |ui| {
            results::show(ui, pass);
            ui.separator();
            layers::choose(ui, pass);
            layers::legend(ui, &visit.scene);
            ui.horizontal_wrapped(|ui| guide::ways_out(ui, pass));
        })];
    if seen.role != Role::Visitor {
        return cards;
    }
    if visit.world.replay.is_none() {
        cards.push(card(context, "tools", Align2::LEFT_TOP, inner.left_top(), narrow, |ui| {
            tools::show(ui, pass);
            plans::show(ui, pass, &mut memory.plan_name);
        }));
    }
    if inner.bottom() - cards[0].bottom() > 190.0 {
        cards.push(card(
            context,
            "map",
            Align2::RIGHT_BOTTOM,
            inner.right_bottom(),
            narrow,
            |ui| {
                memory.minimap.show(ui, &visit.scene, &seen.view);
                minimap::north_and_scale(
                    ui,
                    visit.landscape(),
                    &seen.view,
                    context.content_rect().height(),
                );
            },
        ));
    }
    cards
}

fn guided(
    context: &Context,
    pass: &mut Pass,
    memory: &mut Memory,
    inner: Rect,
    role: Role,
) -> Vec<Rect> {
    let (session, width) = (pass.session, inner.width().min(WIDEST_CAPTION));
    let mut cards = vec![
        card(context, "caption", Align2::CENTER_BOTTOM, inner.center_bottom(), width, |ui| {
            guide::show(ui, pass, role != Role::Film, &say!("Click to begin"))
        }),
        card(context, "moment", Align2::RIGHT_TOP, inner.right_top(), COLUMN - 28.0, |ui| {
            moment(ui, session);
            if role == Role::Spectator {
                results::show(ui, pass);
            }
        }),
    ];
    let corner =
        inner.left_top() + vec2(if role == Role::Spectator { COLUMN + MARGIN } else { 0.0 }, 0.0);
    cards.extend(memory.picture.show(context, session, Align2::LEFT_TOP, corner));
    cards
}

/// The flood's clock and the legend, during a tour.
pub(super) fn moment(ui: &mut Ui, session: &Session) {
    let (visit, layer) = (&session.visit, session.visit.style.layer);
    let title = if layer.is_of_whole_event() {
        say!(layer.title())
    } else {
        say!("Minute {}", (visit.playback.time / 60.0).floor())
    };
    let is_long = visit.world.duration > 3.0 * 3600.0 || visit.world.duration < 600.0;
    ui.label(
        RichText::new(if is_long && !layer.is_of_whole_event() {
            clock(visit.playback.time)
        } else {
            title
        })
        .heading(),
    );
    layers::legend(ui, &visit.scene);
    results::status(ui, visit);
    if let Some(notice) =
        session.notice().filter(|_| session.kiosk.is_none() || !session.is_attracting())
    {
        ui.label(RichText::new(notice).small().color(theme::FAINT));
    }
}
