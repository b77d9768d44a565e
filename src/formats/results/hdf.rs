//! Numbers out of an HDF5 file, whatever type they are stored as.

use super::{MOST_VALUES, damaged};
use crate::base::error::Result;
use hdf5_reader::{Hdf5File, OpenOptions, SliceInfo, SliceInfoElem};
use std::path::{Path, PathBuf};

pub struct Hdf {
    path: PathBuf,
    file: Hdf5File,
}

impl Hdf {
    pub fn open(path: &Path) -> Result<Self> {
        let options = OpenOptions::default()
            .with_max_read_bytes(8 * MOST_VALUES)
            .with_max_chunk_bytes(8 * MOST_VALUES);
        Ok(Self {
            path: path.into(),
            file: Hdf5File::open_with_options(path, options)
                .map_err(|error| damaged(path, error))?,
        })
    }

    pub fn groups(&self, parent: &str) -> Vec<String> {
        let group =
            if parent.is_empty() { self.file.root_group() } else { self.file.group(parent) };
        group.and_then(|group| group.member_names()).map(|(groups, _)| groups).unwrap_or_default()
    }

    pub fn text(&self, group: &str, attribute: &str) -> String {
        let group = if group.is_empty() { self.file.root_group() } else { self.file.group(group) };
        let texts = group.and_then(|group| group.attribute(attribute)?.read_strings());
        texts.ok().and_then(|texts| texts.into_iter().next()).unwrap_or_default()
    }

    /// Empty if there is no such dataset.
    pub fn shape(&self, name: &str) -> Vec<usize> {
        self.file
            .dataset(name)
            .map(|dataset| dataset.shape().iter().map(|&side| side as usize).collect())
            .unwrap_or_default()
    }

    /// All of it, or one frame.
    pub fn read(&self, name: &str, frame: Option<usize>) -> Result<Vec<f64>> {
        let failed = |why: &dyn std::fmt::Display| damaged(&self.path, format!("{name}: {why}"));
        let dataset = self.file.dataset(name).map_err(|error| failed(&error))?;
        let mut part = SliceInfo::all(dataset.ndim());
        part.selections
            .iter_mut()
            .zip(frame)
            .for_each(|(first, frame)| *first = SliceInfoElem::Index(frame as u64));
        if dataset
            .shape()
            .iter()
            .skip(frame.iter().len())
            .fold(1u64, |count, side| count.saturating_mul(*side))
            > MOST_VALUES as u64
        {
            return Err(failed(&"it has over 50 million values a frame"));
        }
        let singles = || {
            dataset
                .read_slice::<f32>(&part)
                .map(|all| all.iter().map(|&value| value.into()).collect())
        };
        let wholes = || {
            dataset
                .read_slice::<i32>(&part)
                .map(|all| all.iter().map(|&value| value.into()).collect())
        };
        match dataset.dtype() {
            hdf5_reader::Datatype::FloatingPoint { size: 4, .. } => singles(),
            hdf5_reader::Datatype::FloatingPoint { .. } => {
                dataset.read_slice::<f64>(&part).map(|all| all.iter().copied().collect())
            }
            _ => wholes(),
        }
        .map_err(|error| failed(&error))
    }
}
