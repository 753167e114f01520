//! Oracles written from the definitions, and small graphs to try them on.
//!
//! They list every path, order or orientation, and use the core only to hold graphs and draw numbers.

// Each test file is a crate of its own, and uses only some of these.
#![allow(dead_code)]

pub mod classes;
pub mod graph;
pub mod mags;
pub mod sets;
