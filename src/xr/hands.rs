//! What the hands do becomes intents, or pointing at the board.

use super::actions::HandState;
use super::board::Board;
use super::config::Control;
use super::table::{Pose, Table};
use crate::experience::{Beam, Intent, Pointer};
use crate::session::Session;
use crate::surface::Ray;
use crate::ui::Interface;
use glam::DVec3;

/// A hand this close above the model draws straight down when it points at nothing, in metres.
const HOVER: f64 = 0.45;
const STICK_ON: f32 = 0.6;
/// With the stick right over, the whole event goes by in this many seconds.
const SCRUB_SECONDS: f64 = 8.0;

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Town,
    Board,
}

#[derive(Default)]
pub struct Hands {
    before: HandState,
    /// What the trigger went down on.
    held: Option<Target>,
    board_point: egui::Pos2,
}

/// What one frame's hand movements leave to be shown.
#[derive(Default)]
pub struct Shown {
    pub board_events: Vec<egui::Event>,
    pub beams: Vec<Beam>,
}

impl Hands {
    /// `tremor` is in radians.
    pub fn update(
        &mut self,
        now: HandState,
        table: &Table,
        tremor: f64,
        seconds: f64,
        session: &mut Session,
        interface: &Interface,
    ) -> Shown {
        let mut shown = Shown::default();
        let (aim, other) = (
            now.aim.map(|pose| table.in_room(pose)),
            now.other_hand.map(|pose| table.in_room(pose)),
        );
        shown.beams.extend(aim.iter().chain(&other).map(|&hand| controller(table, hand)));
        let on_board = aim.and_then(|hand| Board::hit(table, hand));
        let on_board = on_board.filter(|(point, _)| {
            self.held.map_or(interface.covers(*point), |held| held == Target::Board)
        });
        let ray = aim.filter(|_| on_board.is_none()).map(|hand| ray_to_town(table, hand, session));
        session.act(Intent::Point(ray.map(|ray| Pointer { ray, tremor })));
        self.board_point = on_board.map_or(self.board_point, |(point, _)| point);
        shown.board_events.push(
            on_board
                .map_or(egui::Event::PointerGone, |(point, _)| egui::Event::PointerMoved(point)),
        );

        // A hand that is lost in mid-stroke lets go, and keeps what it has drawn.
        let pressed = aim.is_some() && now.down.contains(&Control::Draw);
        let target = match self.held {
            None if pressed && !self.before.down.contains(&Control::Draw) => {
                Some(*self.held.insert(if on_board.is_some() {
                    Target::Board
                } else {
                    Target::Town
                }))
            }
            _ => self.held.take_if(|_| !pressed),
        };
        match target {
            Some(Target::Town) => {
                session.act(if pressed { Intent::Press } else { Intent::Release })
            }
            Some(Target::Board) => {
                let (pos, button, modifiers) =
                    (self.board_point, egui::PointerButton::Primary, Default::default());
                shown.board_events.push(egui::Event::PointerButton {
                    pos,
                    button,
                    pressed,
                    modifiers,
                });
            }
            None => {}
        }
        self.shortcuts(&now, seconds).into_iter().for_each(|intent| session.act(intent));

        if let Some(hand) = aim {
            let end = on_board.map(|(_, at)| table.on_map(at)).or(session.visit.editor.cursor());
            let end = end.unwrap_or_else(|| table.on_map(hand.position + hand.forward() * 0.3));
            shown.beams.push(Beam {
                ends: [table.on_map(hand.position), end],
                radius: 0.0012 * table.scale,
                glows: true,
            });
        }
        self.before = now;
        shown
    }

    fn shortcuts(&self, now: &HandState, seconds: f64) -> Vec<Intent> {
        let intent = |control: &Control| match control {
            Control::Undo => Some(Intent::Undo),
            Control::Redo => Some(Intent::Redo),
            Control::NextTool => Some(Intent::CycleTool(1)),
            Control::Flip => Some(Intent::Flip),
            Control::Play => Some(Intent::TogglePlay),
            _ => None,
        };
        let mut intents: Vec<_> = now
            .down
            .iter()
            .filter(|control| !self.before.down.contains(control))
            .filter_map(intent)
            .collect();
        if now.stick.y.abs() > STICK_ON && self.before.stick.y.abs() <= STICK_ON {
            intents.push(Intent::Resize(now.stick.y.signum() as i32));
        }
        if now.stick.x.abs() > STICK_ON {
            intents.push(Intent::Scrub(f64::from(now.stick.x) * seconds / SCRUB_SECONDS));
        }
        intents
    }
}

fn ray_to_town(table: &Table, hand: Pose, session: &Session) -> Ray {
    let (landscape, pointing) = (session.visit.landscape(), table.ray(hand));
    let down = Ray { direction: DVec3::NEG_Z, ..pointing };
    let hovers =
        || landscape.pick(down).is_some_and(|at| at.distance(down.origin) < HOVER * table.scale);
    // Only a level hand hovers, or a stroke would jump back whenever its ray slid off the model.
    if pointing.direction.z.abs() < 0.2 && landscape.pick(pointing).is_none() && hovers() {
        down
    } else {
        pointing
    }
}

fn controller(table: &Table, hand: Pose) -> Beam {
    let ends = [hand.position - hand.forward() * 0.11, hand.position].map(|end| table.on_map(end));
    Beam { ends, radius: 0.014 * table.scale, glows: false }
}
