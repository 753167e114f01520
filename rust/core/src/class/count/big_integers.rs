//! Arithmetic on integers of any size, and the budgets that keep it in bounds.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rand::{Rng, RngExt};

use crate::run::Random;
use crate::{Error, Limit, Result};

/// What one query may still spend of something.
pub(super) struct Budget {
    left: usize,
    limit: Limit,
}

impl Budget {
    /// Bytes of exact integers, or of drawn members.
    pub fn memory() -> Self {
        Self {
            left: u32::MAX as usize,
            limit: Limit::CountingMemory,
        }
    }

    /// Nodes and edges visited while counting under knowledge: a few seconds' work.
    pub fn steps() -> Self {
        Self {
            left: 100_000_000,
            limit: Limit::CountingSteps,
        }
    }

    pub fn spend(&mut self, amount: usize) -> Result<()> {
        self.left = self
            .left
            .checked_sub(amount)
            .ok_or(Error::Limit(self.limit))?;
        Ok(())
    }
}

/// The memory that `number` takes.
pub(super) fn bytes(number: &UBig) -> usize {
    size_of::<UBig>() + size_of_val(number.as_words())
}

/// Multiplies in a balanced tree, since one factor at a time takes quadratic time.
pub(super) fn product(mut factors: Vec<UBig>) -> UBig {
    while factors.len() > 1 {
        factors = factors
            .chunks(2)
            .map(|pair| pair.iter().product())
            .collect();
    }
    factors.pop().unwrap_or(UBig::ONE)
}

/// Returns 0!, 1!, ..., n!.
pub(super) fn factorials(n: usize) -> Vec<UBig> {
    let mut table = vec![UBig::ONE];
    (1..=n).for_each(|k| table.push(&table[k - 1] * k));
    table
}

/// Returns `part / whole`, where `part <= whole`, however large both are.
pub(crate) fn fraction(part: &UBig, whole: &UBig) -> f64 {
    let shift = whole.bit_len().saturating_sub(1000);
    (part >> shift).to_f64().value() / (whole >> shift).to_f64().value()
}

/// Draws a position with exactly the probability of its weight, given the running totals.
pub(super) fn choose(totals: &[UBig], random: &mut Random) -> usize {
    let [_, .., whole] = totals else { return 0 };
    let drawn = match u64::try_from(whole) {
        Ok(whole) => UBig::from(random.random_range(0..whole)),
        Err(_) => loop {
            let mut digits = vec![0; whole.bit_len().div_ceil(8)];
            random.fill_bytes(&mut digits);
            let mut drawn = UBig::from_le_bytes(&digits);
            drawn.clear_high_bits(whole.bit_len());
            if &drawn < whole {
                break drawn;
            }
        },
    };
    totals.partition_point(|total| total <= &drawn)
}
