//! Where the file names in a scenario or a tour lead.

use super::crs::Crs;
use super::input::Input;
use crate::base::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

const BUNDLED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

pub type Files = BTreeMap<String, Vec<u8>>;

#[derive(Clone)]
enum Store {
    Disk(PathBuf),
    Bundled,
    /// No name leads out of these.
    Sent(Arc<Files>),
}

#[derive(Clone)]
pub struct Folder {
    store: Store,
    /// The way from the store's root to here. It is empty, or ends in a slash.
    way: String,
    /// Every name that was asked for, found or not.
    asked: Arc<Mutex<BTreeSet<String>>>,
}

impl Folder {
    fn of(store: Store) -> Self {
        Self { store, way: String::new(), asked: Arc::default() }
    }

    pub fn containing(file: &Path) -> Self {
        Self::of(Store::Disk(file.parent().unwrap_or(Path::new("")).to_owned()))
    }

    pub fn bundled() -> Self {
        Self::of(Store::Bundled)
    }

    pub fn sent(files: Files) -> Self {
        Self::of(Store::Sent(files.into()))
    }

    /// Where the names in one of its files lead.
    pub fn beside(&self, name: &str) -> Self {
        let mut way = self.key(name);
        way.truncate(way.rfind('/').map_or(0, |slash| slash + 1));
        Self { way, ..self.clone() }
    }

    /// The same, with a fresh record of what is asked for.
    pub fn anew(&self) -> Self {
        Self { asked: Arc::default(), ..self.clone() }
    }

    /// The same on every system, since a scenario written on Windows must open elsewhere too.
    pub fn key(&self, name: &str) -> String {
        let name = name.replace('\\', "/");
        let is_absolute = name.starts_with('/') || name.get(1..2) == Some(":");
        if is_absolute { name } else { format!("{}{name}", self.way) }
    }

    pub fn on_disk(&self, name: &str) -> Option<PathBuf> {
        let Store::Disk(root) = &self.store else { return None };
        Some(root.join(self.key(name)))
    }

    pub fn read(&self, name: &str) -> Result<Input> {
        let key = self.key(name);
        self.asked.lock().unwrap_or_else(PoisonError::into_inner).insert(key.clone());
        let bytes = match &self.store {
            Store::Disk(root) => return Input::read(&root.join(key)),
            Store::Bundled => {
                BUNDLED.iter().find(|(known, _)| *known == key).map(|(_, bytes)| (*bytes).into())
            }
            Store::Sent(files) => files.get(&key).map(|bytes| bytes.clone().into()),
        };
        let bytes =
            bytes.ok_or_else(|| Error::in_file(&key, "is not among the scenario's files"))?;
        Ok(Input { path: key.into(), bytes })
    }

    /// For names that other programs wrote. One with another machine's path is looked for here.
    pub fn read_moved(&self, name: &str) -> Result<Input> {
        self.read(name).or_else(|_| self.read(name.rsplit(['/', '\\']).next().unwrap_or(name)))
    }

    /// The file of the same name with another extension, if there is one.
    pub fn sidecar(&self, name: &str, extension: &str) -> Option<Input> {
        let named = |extension: &String| {
            self.read(Path::new(name).with_extension(extension).to_str()?).ok()
        };
        [extension.to_owned(), extension.to_uppercase()].iter().find_map(named)
    }

    pub fn world_file(&self, name: &str) -> Option<Input> {
        let extensions = ["tfw", "tifw", "jgw", "jpgw", "jpegw", "pgw", "pngw", "wld"];
        let fits = |extension: &&&str| {
            **extension == "wld"
                || name
                    .rsplit('.')
                    .next()
                    .is_some_and(|own| own.to_lowercase().starts_with(&extension[..1]))
        };
        extensions.iter().filter(fits).find_map(|extension| self.sidecar(name, extension))
    }

    /// The names that fit one with a `*` in its last part, in the order of their numbers. Any
    /// other name fits itself.
    pub fn matching(&self, pattern: &str) -> Result<Vec<String>> {
        let pattern = pattern.replace('\\', "/");
        let (way, last) = pattern.split_at(pattern.rfind('/').map_or(0, |slash| slash + 1));
        let Some((start, end)) = last.split_once('*') else { return Ok(vec![pattern]) };
        let (inner, rest) =
            (self.key(way), |key: &str, inner: &str| key.strip_prefix(inner).map(str::to_owned));
        let mut names: Vec<String> = match &self.store {
            Store::Disk(root) => root
                .join(&inner)
                .join(".")
                .read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .filter_map(|entry| entry.file_name().into_string().ok())
                .collect(),
            Store::Bundled => BUNDLED.iter().filter_map(|(key, _)| rest(key, &inner)).collect(),
            Store::Sent(files) => files.keys().filter_map(|key| rest(key, &inner)).collect(),
        };
        names.retain(|name| {
            !name.starts_with('.')
                && name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end))
        });
        names.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        if names.is_empty() {
            return Err(Error::in_file(
                &pattern,
                "fits no file. Check its spelling and its folder",
            ));
        }
        Ok(names.into_iter().map(|name| format!("{way}{name}")).collect())
    }

    /// What a `.prj` file beside it says.
    pub fn crs_beside(&self, name: &str) -> Crs {
        self.sidecar(name, "prj").map(|prj| Crs::from_wkt(&prj.text())).unwrap_or_default()
    }

    fn asked(&self) -> (Self, BTreeSet<String>) {
        let names = self.asked.lock().unwrap_or_else(PoisonError::into_inner).clone();
        (Self::of(self.store.clone()), names)
    }

    /// Those on disk, whether they exist or not.
    pub fn paths_asked_for(&self) -> Vec<PathBuf> {
        let (root, names) = self.asked();
        names.iter().filter_map(|name| root.on_disk(name)).collect()
    }

    /// All that was read, as [`Self::sent`] takes it.
    pub fn files_read(&self) -> Files {
        let (root, names) = self.asked();
        names
            .into_iter()
            .filter_map(|name| Some((name.clone(), root.read(&name).ok()?.bytes.into())))
            .collect()
    }
}
