//! Reading binary files without trusting any count in them.

use super::input::Input;
use crate::base::error::{Error, Result};

pub struct Bytes<'a> {
    input: &'a Input,
    pub offset: usize,
    pub is_big_endian: bool,
}

macro_rules! numbers {
    ($($kind:ident),+) => {$(
        pub fn $kind(&mut self) -> Result<$kind> {
            let bytes = self.take(size_of::<$kind>())?.try_into().map_err(|_| self.damaged())?;
            Ok(if self.is_big_endian { $kind::from_be_bytes(bytes) } else { $kind::from_le_bytes(bytes) })
        }
    )+};
}

impl<'a> Bytes<'a> {
    pub fn of(input: &'a Input) -> Self {
        Self { input, offset: 0, is_big_endian: false }
    }

    numbers!(u8, u16, u32, f64);

    pub fn remaining(&self) -> usize {
        self.input.bytes.len().saturating_sub(self.offset)
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let taken = self.input.bytes.get(self.offset..).and_then(|rest| rest.get(..count));
        let taken = taken.ok_or_else(|| self.damaged())?;
        self.offset += count;
        Ok(taken)
    }

    /// A count of things that are still to come, each of at least `size` bytes.
    pub fn count(&mut self, size: usize) -> Result<usize> {
        let count = self.u32()? as usize;
        if count.saturating_mul(size) > self.remaining() { Err(self.damaged()) } else { Ok(count) }
    }

    pub fn damaged(&self) -> Error {
        let cure = "Copy it again, or have the program that made it write it again";
        self.input.error(format!("is cut short or damaged at byte {}. {cure}", self.offset))
    }
}
