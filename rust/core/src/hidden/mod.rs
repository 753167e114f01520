//! Hidden common causes: ancestral graphs, and their Markov equivalence classes (PAGs).
//!
//! A DAG with latent nodes is seen through its observed ones in three steps:
//!
//! 1. `admg`: its latent projection, in which `x <-> y` stands for a hidden common cause.
//! 2. `mag`: the maximal ancestral graph (MAG), which joins the pairs that no set separates.
//! 3. `orientation`: the partial ancestral graph (PAG), with the marks that equivalent MAGs share.
//!
//! Selection bias is left out, so an edge with a tail always has an arrowhead at its other end.
//! Nothing here lists paths. `learn` finds a PAG from data.

mod adjustment;
mod admg;
mod bit_matrix;
mod causes;
mod learn;
mod mag;
mod marks;
mod member;
mod orientation;
mod pag;

pub use learn::learn_pag;
pub use marks::{EdgeKind, Mark, PagEdge};
pub use member::{Flaw, FlawKind};
pub use orientation::{MarkRule, MarkStep};
pub use pag::{Members, Pag};
