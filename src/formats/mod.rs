//! Other people's file formats, in and out.

mod ascii_grid;
pub mod atomic;
pub mod bytes;
mod columns;
pub mod crs;
pub mod dates;
mod datums;
pub mod folder;
mod geojson;
mod geopackage;
pub mod geotiff;
pub mod input;
pub mod map;
pub mod mesh;
pub mod models;
pub mod photograph;
pub mod picture;
pub mod raster;
pub mod results;
pub mod ron_file;
mod ron_place;
mod shapefile;
pub mod swmm_input;
pub mod table;
pub mod vector;
mod xyz;
