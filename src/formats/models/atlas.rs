//! The models' pictures, gathered into one that any graphics card can hold.

use crate::base::error::{Error, Result};
use crate::formats::input::Input;
use crate::formats::picture::Picture;
use std::collections::HashMap;

const SIDE: usize = 4096;
const MOST_PICTURES: usize = 16_384;

/// Square tiles, row after row.
#[derive(Clone)]
pub struct Atlas {
    pub picture: Picture,
    pub columns: usize,
}

#[derive(Default)]
pub struct Pictures {
    all: Vec<Picture>,
    numbers: HashMap<String, Option<u16>>,
    /// The first reason why one is left out. A building stands well enough without.
    pub trouble: Option<Error>,
}

impl Pictures {
    /// Each name is read once.
    pub(super) fn number(
        &mut self,
        name: &str,
        read: impl FnOnce() -> Result<Input>,
    ) -> Option<u16> {
        if let Some(&known) = self.numbers.get(name) {
            return known;
        }
        let picture = if self.all.len() < MOST_PICTURES {
            read().and_then(|input| Picture::read(&input))
        } else {
            Err(Error::new(format!("only {MOST_PICTURES} textures are drawn. Export a part")))
        };
        let number = self.noting(picture).map(|picture| self.add(picture));
        self.numbers.insert(name.into(), number);
        number
    }

    pub(super) fn noting<T>(&mut self, found: Result<T>) -> Option<T> {
        found.map_err(|error| _ = self.trouble.get_or_insert(error)).ok()
    }

    fn add(&mut self, picture: Picture) -> u16 {
        let before = self.columns();
        self.all.push(picture);
        let (columns, last) = (self.columns(), self.all.len() - 1);
        let larger = self.all.split_off(if columns == before { last } else { 0 });
        self.all.extend(larger.into_iter().map(|picture| picture.within(SIDE / columns)));
        last as u16
    }

    /// A power of two, so that no mipmap mixes neighbours before each is one texel.
    fn columns(&self) -> usize {
        ((self.all.len() as f64).sqrt().ceil() as usize).next_power_of_two()
    }

    pub fn atlas(&self) -> Option<Atlas> {
        let longest = self.all.iter().map(|picture| picture.width.max(picture.height())).max()?;
        let (columns, tile) = (self.columns(), longest.next_power_of_two());
        let width = columns * tile;
        let pixel = |index: usize| {
            let (x, y) = (index % width, index / width);
            self.all.get(y / tile * columns + x / tile).map_or([255; 4], |picture| {
                let row = y % tile * picture.height() / tile;
                picture.pixels[row * picture.width + x % tile * picture.width / tile]
            })
        };
        let pixels = (0..width * width).map(pixel).collect();
        Some(Atlas { picture: Picture { width, pixels }, columns })
    }
}
