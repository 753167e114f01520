//! Which edges are compelled: those that point the same way in every equivalent DAG.

mod compelled;
mod matrices;
mod order;
mod small;
mod sparse;

pub(crate) use compelled::mask_of;
pub use compelled::{compelled_mask, find_compelled};
pub use matrices::complete_matrices;
pub use order::order_edges;
pub use sparse::compact_ids;
