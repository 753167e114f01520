//! The posterior over a list of classes that the caller gives.

use rustc_hash::FxHashSet;

use super::beliefs::sum_parts;
use super::class_weights::{Classifier, relative};
use super::{Beliefs, PosteriorError, Prior, Result};
use crate::score::SetScore;
use crate::{EquivalenceClass, Watch};

/// The most parts into which experiments and odds may split one hypothesis. Their number can
/// double with each edge, and so many take some seconds.
pub const MAX_PARTS: usize = 100_000;

/// A class to weigh.
#[derive(Clone, Debug)]
pub struct Hypothesis {
    /// Its members, all of which the prior's constraints allow.
    pub class: EquivalenceClass,
    /// A finite term to add to the score of each.
    pub log_prior: f64,
}

/// Returns the beliefs if one of the `hypotheses` is true. There is at least one, and a repeated
/// one counts once. Experiments split each into its interventional classes.
///
/// # Errors
/// If a family has no score, or a hypothesis splits into more than [`MAX_PARTS`].
pub fn weigh_hypotheses(
    hypotheses: &[Hypothesis],
    score: &dyn SetScore,
    prior: &Prior,
    watch: &Watch,
) -> Result<Beliefs> {
    let classifier = Classifier { score, prior };
    let mut seen = FxHashSet::default();
    let (mut parts, mut ln_weights) = (Vec::new(), Vec::new());
    watch.expect(hypotheses.len() as u64);
    for Hypothesis { class, log_prior } in hypotheses {
        for members in split(class, classifier, watch)? {
            if seen.insert(members.arcs()) {
                let dag = members.member();
                let part = classifier.part(class.with_member(dag.clone()), watch)?;
                ln_weights.push(part.ln_weight(classifier.ln_weight(dag, watch)? + log_prior));
                parts.push(part);
            }
        }
        watch.advance(1)?;
    }
    let weights = relative(ln_weights.into_iter());
    sum_parts(parts.into_iter().zip(weights).collect(), watch)
}

/// Splits `class` until the members of each piece weigh the same.
fn split(
    class: &EquivalenceClass,
    classifier: Classifier,
    watch: &Watch,
) -> Result<Vec<EquivalenceClass>> {
    let (mut pending, mut pieces) = (vec![class.clone()], Vec::new());
    while let Some(piece) = pending.pop() {
        let uneven = piece
            .edges(false)
            .find(|&edge| classifier.tells_apart(edge));
        match uneven {
            Some((x, y)) => {
                pending.push(piece.narrowed(&[(y, x)], watch)?);
                pending.push(piece.narrowed(&[(x, y)], watch)?);
            }
            None if pieces.len() < MAX_PARTS => pieces.push(piece),
            None => return Err(PosteriorError::TooManyParts(MAX_PARTS)),
        }
    }
    Ok(pieces)
}
