//! The pipe network and its flow. docs/sewer.md has the method.

mod conduit;
mod culvert;
mod exchange;
mod flow;
mod inlets;
mod matrix;
mod network;
mod newton;
mod read;
mod recording;
mod rules;
mod runoff;
mod section;
mod shapes;
mod size_codes;
mod structures;

pub use exchange::Opening;
pub use flow::{Flow, State};
pub use network::{LinkKind, Network, NodeKind};
pub use recording::{Readings, Recording};

const GRAVITY: f64 = 9.81;
const FOOT: f64 = 0.3048;
/// Less water than this is none, in metres.
const FILM: f64 = 3e-5;
