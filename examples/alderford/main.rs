//! Writes Alderford, the invented town that Floodwalk bundles, as ordinary GIS files.
//!
//!     cargo run --release --example alderford [FOLDER]

mod files;
mod land;
mod sewer;
mod streets;
mod town;

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).map_or("tours/alderford".into(), PathBuf::from);
    let streets = streets::lay_out();
    let town = town::Town::grow(&streets);
    std::fs::create_dir_all(&folder)?;
    files::write_all(&folder, &streets, &town)?;
    println!(
        "{} buildings and {} trees are in {}",
        town.buildings.len(),
        town.trees.len(),
        folder.display()
    );
    Ok(())
}
