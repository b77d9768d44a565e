//! Other people's file formats, in and out.

mod ascii_grid;
pub mod atomic;
pub mod geojson;
pub mod geotiff;
pub mod input;
pub mod picture;
pub mod raster;
pub mod ron_file;
pub mod table;
