//! Gives up the claims of cause that are in doubt.
//!
//! Many MAGs score nearly alike, and the best one often owes a tail to an edge that is absent only
//! because it is too weak to see. Such a tail cannot simply become a circle, as the other marks imply
//! it. So we look for a MAG nearby that fits almost as well and does not make the claim: each tail of
//! the PAG is given a worth in nats, and edges change while the score plus that worth rises.
//!
//! This step is our own. Its constants were chosen on simulated Gaussian tables with hidden causes,
//! where it raised the share of true claims from about 0.8 to about 0.87, and lost a fifth of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scored_mag::{Join, ScoredMag};
use crate::hidden::admg::{Admg, Search};
use crate::hidden::marks::Mark;
use crate::hidden::orientation::Orientation;
use crate::score::{ScoreError, SetScore, without};
use crate::{Edge, Node, Result, Watch};

/// The least trust with which a claim is kept. Trust is the share of the runs' graphs that make the
/// claim, and less for a weak edge.
const MIN_TRUST: f64 = 0.62;

/// An edge that adds this share of the median edge's score gets half the trust. Edges so much weaker
/// than the rest are mostly there to make up for a wrong mark nearby.
const WEAK: f64 = 0.15;

/// What a trusted claim is worth, in nats: about what BIC charges for one edge.
const TRUSTED_WORTH: f64 = 10.0;

/// What any other claim costs: enough to pay for an edge that shields it, and one trusted claim.
const DOUBTFUL_COST: f64 = 25.0;

/// Claims are judged on so many nodes around a change, which keeps its cost from growing with the graph.
const REGION: usize = 30;

/// Giving up one claim can take two changes, or bring up another claim.
const PASSES: usize = 3;

/// The edges `x --> y` of the PAG of a MAG.
fn claims(mag: &Admg, watch: &Watch) -> Result<Vec<Edge>> {
    let marks = Orientation::of_mag(&mag.as_marks(), watch)?.graph;
    let from = |x| marks.marked_at(x, Mark::Tail).map(move |y| (x, y));
    Ok(marks.nodes().flat_map(from).collect())
}

pub struct Caution<'a> {
    trusted: FxHashSet<Edge>,
    watch: &'a Watch,
}

impl<'a> Caution<'a> {
    /// Judges the arrows of the `best` MAG by the score and by what the runs `found`.
    pub fn new(
        best: &Admg,
        found: &[&Admg],
        score: &dyn SetScore,
        watch: &'a Watch,
    ) -> Result<Self, ScoreError> {
        let mut shares = FxHashMap::<Edge, f64>::default();
        for mag in found {
            for claim in claims(mag, watch)? {
                *shares.entry(claim).or_default() += 1.0 / found.len() as f64;
            }
        }
        let mut strengths = Vec::new();
        for (y, parents) in (0..).zip(&best.parents) {
            let full = score.local(y, parents)?;
            for &x in parents {
                watch.check()?;
                let strength = full - score.local(y, &without(parents, x))?;
                strengths.push(((x, y), strength.max(0.0)));
            }
        }
        strengths.sort_by(|a, b| a.1.total_cmp(&b.1));
        let weak = WEAK
            * strengths
                .get(strengths.len() / 2)
                .map_or(0.0, |edge| edge.1);
        strengths.retain(|(edge, strength)| {
            shares.get(edge).unwrap_or(&0.0) * strength > MIN_TRUST * (strength + weak)
        });
        let trusted = strengths.into_iter().map(|(edge, _)| edge).collect();
        Ok(Self { trusted, watch })
    }

    /// Changes edges near the doubtful claims of `mag`.
    pub fn apply(&self, mag: &mut ScoredMag) -> Result<(), ScoreError> {
        let mut search = Search::new(mag.graph.node_count());
        for _ in 0..PASSES {
            let mut doubtful = claims(&mag.graph, self.watch)?;
            doubtful.retain(|claim| !self.trusted.contains(claim));
            let mut changed = false;
            for claim in doubtful {
                let mut region = search.reach([claim.0, claim.1], |v| mag.neighbours(v));
                region.truncate(REGION);
                region.sort_unstable();
                changed |= self.withdraw(mag, claim, &region)?;
            }
            if !changed {
                break;
            }
        }
        Ok(())
    }

    /// Makes the best single change near `claim`, if any helps.
    fn withdraw(
        &self,
        mag: &mut ScoredMag,
        claim: Edge,
        region: &[Node],
    ) -> Result<bool, ScoreError> {
        let claims_of = |mag: &ScoredMag| -> Result<Vec<Edge>> {
            let found = claims(&mag.graph.induced(region), self.watch)?;
            let whole = |(x, y): Edge| (region[x as usize], region[y as usize]);
            Ok(found.into_iter().map(whole).collect())
        };
        let held = claims_of(mag)?;
        if !held.contains(&claim) {
            return Ok(false);
        }
        let trusted = held.iter().filter(|claim| self.trusted.contains(claim));
        let most_worth = TRUSTED_WORTH * trusted.count() as f64;
        let value = |mag: &ScoredMag, to_beat: f64| match mag.score + most_worth > to_beat {
            true => Ok(mag.score + self.worth(&claims_of(mag)?)),
            false => Ok(f64::NEG_INFINITY),
        };
        let pairs = [mag.nearby(claim), vec![claim]].concat();
        mag.improve(&pairs, Join::ALL, mag.score + self.worth(&held), value)
    }

    fn worth(&self, claims: &[Edge]) -> f64 {
        let worth = |claim| match self.trusted.contains(claim) {
            true => TRUSTED_WORTH,
            false => -DOUBTFUL_COST,
        };
        claims.iter().map(worth).sum()
    }
}
