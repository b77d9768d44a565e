//! Lists the bundled town's files, so that the program carries them.

use std::path::Path;

const TOWN: &str = "tours/alderford";

fn list(folder: &Path, prefix: &str, entries: &mut Vec<String>) -> std::io::Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
        if path.is_dir() {
            list(&path, &format!("{name}/"), entries)?;
        } else {
            // No absolute path, since two checkouts that share a target folder share this list.
            let file = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/{TOWN}/", {name:?})"#);
            entries.push(format!("({name:?}, include_bytes!({file}))"));
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={TOWN}");
    let (town, mut entries) =
        (Path::new(&std::env::var("CARGO_MANIFEST_DIR")?).join(TOWN), Vec::new());
    list(&town, "", &mut entries)?;
    entries.sort();
    let out = Path::new(&std::env::var("OUT_DIR")?).join("bundled.rs");
    Ok(std::fs::write(out, format!("&[{}]", entries.join(",\n")))?)
}
