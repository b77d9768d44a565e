//! Other people's file formats, in and out.

mod ascii_grid;
pub mod atomic;
pub mod bytes;
pub mod crs;
pub mod dates;
pub mod folder;
pub mod geojson;
pub mod geotiff;
pub mod input;
pub mod picture;
pub mod raster;
pub mod ron_file;
mod ron_place;
pub mod swmm_input;
pub mod table;
