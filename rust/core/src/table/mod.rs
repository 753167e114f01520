//! Data, and its sufficient statistics: counts of discrete columns and moments of continuous ones.
//!
//! Nothing here knows of scores. Columns arrive encoded, one for each node.

mod cholesky;
mod contingency_cache;
mod counts;
mod encoded;
pub mod features;
mod moments;
mod one_hot;

pub(crate) use cholesky::{COLLINEAR, Cholesky};
pub(crate) use contingency_cache::ContingencyCache;
pub use encoded::{Codes, Table};
pub use moments::{Moments, MomentsError};
