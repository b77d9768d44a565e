//! What a station and a server say to each other. Each message goes with a block of bytes.

use crate::scenario::Measure;
use crate::timeline::{Keep, Piece, Stamp};
use serde::{Deserialize, Serialize};

/// The WebSocket subprotocol, and the prologue of the encryption.
pub const NAME: &str = "floodwalk.1";

#[derive(Deserialize, Serialize)]
pub enum Request {
    /// The scenario's name, and each file's name and length. The bytes are the files.
    World {
        scenario: String,
        files: Vec<(String, usize)>,
    },
    /// It takes the place of any job that is still running.
    Solve {
        job: u64,
        measures: Vec<Measure>,
        is_preview: bool,
        keep: Keep,
    },
    Cancel,
    Ping,
}

#[derive(Deserialize, Serialize)]
pub enum Reply {
    Ready(Stamp),
    /// Of a job.
    Piece(u64, Piece),
    /// With the time that the job has reached, if there is one.
    Alive(f64),
    Failed(u64, String),
    /// The server hangs up after this.
    Refused(String),
}
