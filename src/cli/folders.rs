//! The platform's usual folders, unless the environment names others.

use std::path::PathBuf;

fn folder(variable: &str, usual: Option<PathBuf>) -> PathBuf {
    let usual = || usual.unwrap_or_else(std::env::temp_dir).join("floodwalk");
    std::env::var_os(variable).map_or_else(usual, PathBuf::from)
}

pub fn cache() -> PathBuf {
    folder("FLOODWALK_CACHE", dirs::cache_dir()).join("runs")
}

pub fn settings() -> PathBuf {
    folder("FLOODWALK_CONFIG", dirs::config_dir())
}

pub fn data() -> PathBuf {
    folder("FLOODWALK_DATA", dirs::data_dir())
}
