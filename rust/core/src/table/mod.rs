//! Data, and its sufficient statistics. Nothing here knows of scores.
//!
//! All data arrives as a [`Dataset`]. Three things are made from one:
//!
//! | From | To | For |
//! |---|---|---|
//! | complete categorical columns | [`Contingency`] | counts of joint states |
//! | complete continuous columns | [`Moments`] | linear regressions |
//! | any columns | [`Design`], and then [`BlockMoments`] | regressions on features |
//!
//! A [`Completion`] draws the missing values of categorical columns.

mod available_cases;
mod cholesky;
mod completion;
mod contingency;
mod contingency_cache;
mod covariance;
mod dataset;
mod design;
mod feature_selection;
pub mod features;
mod linear_dependence;
mod marginals;
mod misfit;
mod moments;
mod normal;
mod one_hot;
mod ordinal;
mod products;
mod selective_missing;
mod straight;

pub use available_cases::with_supported_edges;
pub use cholesky::COLLINEAR;
pub(crate) use cholesky::Cholesky;
pub use completion::Completion;
pub use contingency::Contingency;
pub(crate) use contingency_cache::ContingencyCache;
pub use covariance::BlockMoments;
pub use dataset::{Codes, Column, Dataset};
pub use design::Design;
pub use feature_selection::FeatureRules;
pub(crate) use feature_selection::STRONG_CURVE;
pub use linear_dependence::{independent_moments, linear_relations};
pub use misfit::Test;
pub use moments::{Moments, MomentsError};
pub use ordinal::{OrderEvidence, order_evidence};
pub(crate) use products::dot;
