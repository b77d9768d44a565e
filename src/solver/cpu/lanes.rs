//! Eight cells of a row at once.
//!
//! Everything that computes on them is `#[inline(always)]`: only then does it get the instructions
//! that were chosen at run time.

pub use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

pub const LANES: usize = 8;
pub type Lanes<S> = f32x8<S>;
pub type Mask<S> = mask32x8<S>;

/// The values of the cells one to the east, given those of the next strip.
#[inline(always)]
pub fn east<S: Simd>(strip: Lanes<S>, next: Lanes<S>) -> Lanes<S> {
    strip.slide::<1>(next)
}

/// The values of the cells one to the west, given those of the previous strip.
#[inline(always)]
pub fn west<S: Simd>(strip: Lanes<S>, previous: Lanes<S>) -> Lanes<S> {
    previous.slide::<7>(strip)
}

/// The value where the mask holds, and zero elsewhere.
#[inline(always)]
pub fn only<S: Simd>(mask: Mask<S>, value: Lanes<S>) -> Lanes<S> {
    Lanes::from_bits(value.to_bits() & mask.to_vector().cast_unsigned())
}

/// Asks for an item ahead of its use. Rows of wet strips are too short for the processor to guess.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = items.as_ptr().wrapping_add(index).cast::<i8>().wrapping_add(offset);
        // SAFETY: a prefetch is only a hint. It reads nothing, and no address makes it fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
    }
    let _ = (items, index);
}

/// Declares a struct of lanes that can be shifted as a whole.
macro_rules! lanes_struct {
    ($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        pub struct $name<S: Simd> {
            $($(#[$field_meta])* pub $field: Lanes<S>),+
        }

        impl<S: Simd> Strip<S> for $name<S> {
            #[inline(always)]
            fn zero(simd: S) -> Self {
                Self { $($field: Lanes::splat(simd, 0.0)),+ }
            }

            #[inline(always)]
            fn slide<const BY: usize>(&self, next: &Self) -> Self {
                Self { $($field: self.$field.slide::<BY>(next.$field)),+ }
            }
        }
    };
}
pub(super) use lanes_struct;

pub trait Strip<S: Simd>: Copy {
    fn zero(simd: S) -> Self;

    /// The cells `BY` to the east, given the next strip.
    fn slide<const BY: usize>(&self, next: &Self) -> Self;
}

/// The places of the set bits, ascending.
pub struct Bits(pub u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let place = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(place)
    }
}

#[inline(always)]
pub fn list_bits(words: &[u64], list: &mut Vec<usize>) {
    list.clear();
    for (index, &word) in words.iter().enumerate() {
        for bit in Bits(word) {
            list.push(index * 64 + bit);
        }
    }
}
