//! A solver on another machine. docs/machines.md has the protocol.

mod link;
mod protocol;
mod server;
mod station;

pub use link::{Address, Failure, Token};
pub use server::{Limits, serve};
pub use station::Station;
