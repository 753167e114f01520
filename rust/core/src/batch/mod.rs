//! Many graphs in one table, with a row for each edge. Each graph gets its own answer or fault.
//!
//! ```
//! use compelled_core::Watch;
//! use compelled_core::batch::{Fault, Groups, label};
//!
//! let graph = [1, 1, 2, 2].map(Some).to_vec();
//! let source = ["a", "c", "a", "b"].map(Some).to_vec();
//! let target = ["b", "b", "b", "a"].map(Some).to_vec();
//! let (threads, watch) = (2, Watch::default());
//!
//! let groups = Groups::new(4, &[&graph], threads, &watch)?;
//! let labels = label(&groups, [&source, &target], threads, &watch)?;
//! assert_eq!(labels.compelled, [Some(true), Some(true), None, None]);
//! assert_eq!(labels.graphs[1], Err(Fault::Cycle(vec!["a".into(), "b".into()])));
//! # Ok::<(), compelled_core::Error>(())
//! ```

mod column;
mod groups;
mod kernel;
mod numbering;
mod pieces;
mod summary;

pub use column::{Column, Run, mark_changed, mark_changed_names};
pub use groups::Groups;
pub use kernel::{Answers, Fault, label, summarize};
pub use pieces::Pieces;
pub use summary::Summary;
