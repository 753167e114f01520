//! Data, and its sufficient statistics: counts of discrete columns and moments of continuous ones.
//!
//! Nothing here knows of scores. Columns arrive encoded, one for each node.

mod cholesky;
mod completion;
mod contingency_cache;
mod counts;
mod covariance;
mod design;
mod encoded;
mod feature_selection;
pub mod features;
mod grades;
mod marginals;
mod misfit;
mod mixed;
mod moments;
mod normal;
mod one_hot;
mod products;
mod selective_gaps;

pub(crate) use cholesky::{COLLINEAR, Cholesky};
pub use completion::Completion;
pub(crate) use contingency_cache::ContingencyCache;
pub use covariance::{BlockMoments, pair_sizes};
pub use design::Design;
pub use encoded::{Codes, Table};
pub use grades::grade_evidence;
pub use misfit::Test;
pub use mixed::{Column, MISSING};
pub use moments::{Moments, MomentsError};
pub(crate) use products::dot;
