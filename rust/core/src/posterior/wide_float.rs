//! Floats with a 64-bit exponent.
//!
//! Weights of structures differ by thousands of nats, which is past the range of
//! `f64`. Logarithms would cost an `exp` for each addition and cannot be negative,
//! as the terms of an inclusion-exclusion are.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, Mul, Neg};

/// The number `mantissa * 2^exponent`.
///
/// Nothing is normalised unasked: the exponent of a sum is that of its largest term. The
/// mantissa thus grows with the number of terms, which stays far below `2^1000`.
#[derive(Clone, Copy, Debug)]
pub struct WideFloat {
    pub mantissa: f64,
    pub exponent: i64,
}

/// The largest exponent of a single weight. It leaves room for products of 32.
const RANGE: f64 = (1u64 << 50) as f64;

/// What an `f64` adds to its exponent before storing it.
const BIAS: i64 = f64::MAX_EXP as i64 - 1;

impl WideFloat {
    /// Its exponent is far below any product of weights, and a product of 32 of it still fits.
    pub const ZERO: Self = Self::new(0.0, -1 << 56);
    pub const ONE: Self = Self::new(1.0, 0);

    #[inline]
    pub const fn new(mantissa: f64, exponent: i64) -> Self {
        Self { mantissa, exponent }
    }

    #[inline]
    pub fn exp(nats: f64) -> Self {
        if nats == f64::NEG_INFINITY {
            return Self::ZERO;
        }
        let bits = (nats * LOG2_E).clamp(-RANGE, RANGE);
        let whole = bits.floor();
        Self::new(libm::exp2(bits - whole), whole as i64)
    }

    /// Returns the same number, which is not negative, with a mantissa from 1 to 2.
    #[inline]
    pub fn normalised(self) -> Self {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        if self.mantissa < f64::MIN_POSITIVE {
            return Self::ZERO;
        }
        let bits = self.mantissa.to_bits() as i64;
        let shift = (bits >> FRACTION_BITS) - BIAS;
        let mantissa = f64::from_bits((bits - (shift << FRACTION_BITS)) as u64);
        Self::new(mantissa, self.exponent + shift)
    }

    pub fn ln(self) -> f64 {
        libm::log(self.mantissa) + self.exponent as f64 * LN_2
    }

    /// The exponent of the largest power of two that is not above this positive number.
    pub fn ilog2(self) -> i64 {
        self.exponent + i64::from(libm::ilogb(self.mantissa))
    }

    /// Returns the mantissa that this number would have with the given `exponent`.
    #[inline]
    pub fn in_units(self, exponent: i64) -> f64 {
        let biased = (self.exponent - exponent + BIAS).clamp(0, 2 * BIAS);
        self.mantissa * f64::from_bits((biased as u64) << (f64::MANTISSA_DIGITS - 1))
    }

    /// Returns `self / other`.
    #[inline]
    pub fn over(self, other: Self) -> f64 {
        self.in_units(other.exponent) / other.mantissa
    }

    /// Subtracts `term` in this number's own units, so it must not be much larger.
    #[inline]
    pub fn subtract(&mut self, term: Self) {
        self.mantissa -= term.in_units(self.exponent);
    }
}

impl Add for WideFloat {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.in_units(exponent) + other.in_units(exponent), exponent)
    }
}

impl Mul for WideFloat {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.mantissa * other.mantissa,
            self.exponent + other.exponent,
        )
    }
}

impl Neg for WideFloat {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.mantissa, self.exponent)
    }
}
