//! The rules that direct an edge, and the record of one use of a rule.

use super::Edge;

/// What compels an arrow `x -> y`. Each rule shows its [`Step::because`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrientationRule {
    /// `z -> y`, where `z` and `x` are not adjacent.
    VStructure,
    /// `w -> x`, where `w` and `y` are not adjacent (Meek's rule 1).
    AvoidsVStructure,
    /// `x -> w` and `w -> y` (rule 2).
    AvoidsCycle,
    /// `c -> y` and `d -> y`, where `c` and `d` are adjacent to `x` but not to each
    /// other (rule 3); or `c -> d` and `d -> y`, where `c` is adjacent to `x` but not
    /// to `y` (rule 4).
    AvoidsBoth,
    /// The arrow is known beforehand.
    Knowledge,
}

/// One link in a chain of reasons.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The arrow that is compelled.
    pub arrow: Edge,
    /// What compels it.
    pub rule: OrientationRule,
    /// The arrows that the rule starts from.
    pub because: Vec<Edge>,
}

impl Step {
    pub(crate) fn new(arrow: Edge, rule: OrientationRule, because: &[Edge]) -> Self {
        Self {
            arrow,
            rule,
            because: because.to_vec(),
        }
    }
}
