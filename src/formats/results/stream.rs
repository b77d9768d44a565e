//! A binary file that is too long to hold, read without trusting any count in it.

use super::{MOST_VALUES, damaged};
use crate::base::error::{Error, Result};
use crate::formats::input::Input;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub struct Stream {
    path: PathBuf,
    file: BufReader<File>,
    length: u64,
    pub offset: u64,
    pub is_big_endian: bool,
}

impl Stream {
    pub fn open(path: &Path, offset: u64, is_big_endian: bool) -> Result<Self> {
        let mut file = Input::open(path)?;
        let length = file
            .seek(SeekFrom::End(0))
            .and_then(|length| file.seek(SeekFrom::Start(offset)).map(|_| length));
        Ok(Self {
            path: path.into(),
            file: BufReader::new(file),
            length: length.map_err(|error| damaged(path, error))?,
            offset,
            is_big_endian,
        })
    }

    pub fn remaining(&self) -> u64 {
        self.length.saturating_sub(self.offset)
    }

    pub fn damaged(&self) -> Error {
        damaged(&self.path, format!("it is cut short or damaged at byte {}", self.offset))
    }

    pub fn skip(&mut self, count: usize) -> Result<()> {
        if count as u64 > self.remaining() || self.file.seek_relative(count as i64).is_err() {
            return Err(self.damaged());
        }
        self.offset += count as u64;
        Ok(())
    }

    pub fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![
            0;
            Some(count)
                .filter(|&count| count as u64 <= self.remaining() && count <= 24 * MOST_VALUES)
                .ok_or_else(|| self.damaged())?
        ];
        self.file.read_exact(&mut bytes).map_err(|_| self.damaged())?;
        self.offset += count as u64;
        Ok(bytes)
    }

    pub fn wholes(&self, bytes: &[u8]) -> Vec<i32> {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&four| {
                if self.is_big_endian { i32::from_be_bytes(four) } else { i32::from_le_bytes(four) }
            })
            .collect()
    }

    pub fn count(&mut self) -> Result<usize> {
        let bytes = self.take(4)?;
        Ok(self.wholes(&bytes)[0] as u32 as usize)
    }

    /// Each of `size` bytes, which is 4 or 8.
    pub fn reals(&self, bytes: &[u8], size: usize) -> Vec<f64> {
        let double = |&eight| {
            if self.is_big_endian { f64::from_be_bytes(eight) } else { f64::from_le_bytes(eight) }
        };
        match size {
            8 => bytes.as_chunks().0.iter().map(double).collect(),
            _ => self
                .wholes(bytes)
                .into_iter()
                .map(|bits| f32::from_bits(bits as u32).into())
                .collect(),
        }
    }
}
