//! Vocabulary that every other module shares.

pub mod contain;
pub mod error;
pub mod geometry;
pub mod gpu;
pub mod grid;
pub mod phrases;
pub mod series;
pub mod tiles;
pub mod words;
