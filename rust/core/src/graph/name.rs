//! What users call their nodes and graphs: integers and text.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Range;

/// The bytes of a text that its head holds.
const INLINE: usize = 14;
const TEXT: u128 = 1 << 120;
/// Added to an integer, so that negative ones come first.
const BIAS: i128 = 1 << 64;

/// The masks of the highest 0, 1, 2... bytes.
const FIRST_BYTES: [u128; INLINE + 1] = {
    let (mut masks, mut count) = ([0; INLINE + 1], 0);
    while count <= INLINE {
        masks[count] = !(u128::MAX >> (8 * count));
        count += 1;
    }
    masks
};

/// An integer or a borrowed text. Integers come first, by value, and then texts, by code point.
///
/// ```
/// # use compelled_core::graph::Name;
/// assert!(Name::from(-3) < Name::from(2) && Name::from(2) < Name::from("10"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    /// Settles most comparisons without a look at `text`. From the highest byte down: the kind,
    /// the integer or the first bytes of the text, and its length up to `INLINE + 1`.
    head: u128,
    text: &'a [u8],
}

/// What a [`Name`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    /// Any signed or unsigned integer of 64 bits.
    Integer(i128),
    /// Bytes, which for a node are UTF-8.
    Text(&'a [u8]),
}

impl<'a> Name<'a> {
    /// The text at `place` in `buffer`. This is quickest where more bytes follow it there.
    ///
    /// # Panics
    /// If `place` is not within `buffer`.
    #[inline(always)]
    pub fn within(buffer: &'a [u8], place: Range<usize>) -> Self {
        let text = &buffer[place.clone()];
        let kept = text.len().min(INLINE);
        let window = match buffer[place.start..].first_chunk() {
            Some(&window) => u128::from_be_bytes(window),
            None => padded(text),
        };
        let first_bytes = window & FIRST_BYTES[kept];
        let head = TEXT | first_bytes >> 8 | text.len().min(INLINE + 1) as u128;
        Self { head, text }
    }

    /// The integer or the text.
    pub fn value(&self) -> Value<'a> {
        match self.head < TEXT {
            true => Value::Integer((self.head >> 8) as i128 - BIAS),
            false => Value::Text(self.text),
        }
    }

    /// Whether this is the empty text, which as a node counts as missing.
    pub fn is_blank(&self) -> bool {
        self.head == TEXT
    }

    /// Sorts the numbers `0..count` by their names.
    pub(crate) fn order(count: u32, name: impl Fn(u32) -> Self) -> Vec<u32> {
        // Plain words sort several times as fast as names. Each has the number in its low bits, and
        // above it the first bits in which the heads differ. Only ties there need the names.
        let head = |number| name(number).head;
        let differing = (0..count).fold(0, |bits, number| bits | (head(number) ^ head(0)));
        let shared = differing.leading_zeros() % 128;
        let low = u64::from(count).next_power_of_two() - 1;
        let word = |number| (head(number) << shared >> 64) as u64 & !low | u64::from(number);
        let mut words: Vec<u64> = (0..count).map(word).collect();
        words.sort_unstable();
        for ties in words.chunk_by_mut(|a, b| a ^ b <= low) {
            ties.sort_unstable_by_key(|word| name((word & low) as u32));
        }
        words.iter().map(|word| (word & low) as u32).collect()
    }

    #[inline]
    fn is_long(&self) -> bool {
        self.text.len() > INLINE
    }
}

#[cold]
fn padded(text: &[u8]) -> u128 {
    u128::from_be_bytes(std::array::from_fn(|at| text.get(at).copied().unwrap_or(0)))
}

impl<'a> From<&'a [u8]> for Name<'a> {
    fn from(text: &'a [u8]) -> Self {
        Self::within(text, 0..text.len())
    }
}

impl<'a> From<&'a str> for Name<'a> {
    fn from(text: &'a str) -> Self {
        text.as_bytes().into()
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Name<'_> {
            #[inline]
            fn from(integer: $integer) -> Self {
                let head = ((i128::from(integer) + BIAS) as u128) << 8;
                Self { head, text: &[] }
            }
        }
    )*};
}
from_integers!(i8, i16, i32, i64, u8, u16, u32, u64);

impl PartialEq for Name<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.head == other.head && (!self.is_long() || self.text == other.text)
    }
}

impl Eq for Name<'_> {}

impl Ord for Name<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.head == other.head {
            true => self.text.cmp(other.text),
            false => self.head.cmp(&other.head),
        }
    }
}

impl PartialOrd for Name<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Name<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(self.head);
        if self.is_long() {
            state.write(&self.text[INLINE..]);
        }
    }
}
