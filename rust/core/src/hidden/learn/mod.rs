//! From a score to a PAG.
//!
//! 1. Start from the best DAG, which has the independences of the true MAG only with extra edges.
//! 2. `local_search`: improve it as a MAG in several independent runs, by the score of `heads`.
//! 3. `caution`: from the best MAG, give up the claims of cause that are in doubt.
//! 4. Take its PAG, and add the marks that knowledge and experiments fix.
//!
//! Every step holds a MAG, so the marks are always valid.

mod caution;
mod heads;
mod local_search;
mod scored_mag;

use caution::Caution;
use heads::{DistrictScores, Terms};
use local_search::{LocalSearch, ROUNDS, Run};
use scored_mag::{ScoredMag, TOLERANCE};

use super::Pag;
use super::admg::Admg;
use super::marks::MarkedGraph;
use super::orientation::{MarkRule, Orientation};
use crate::learn::{Constraints, Numbering, Renumbered, Search, Workers, learn};
use crate::run::{parallel_map, random};
use crate::score::{ScoreError, SetScore};
use crate::{Dag, Edge, Node, Watch};

/// Independent runs, whose disagreement shows which claims are in doubt.
const RUNS: u64 = 4;

/// A MAG, and the ends at which its marks are known apart from the independences.
struct Found {
    mag: MarkedGraph,
    known: Vec<Edge>,
}

/// Returns the PAG that the score supports. A limit on parents counts all arrowheads at a node.
///
/// # Errors
/// If a family cannot be scored, or the work is stopped.
pub fn learn_pag(
    score: &dyn SetScore,
    constraints: &Constraints,
    search: Search,
    watch: &Watch,
) -> Result<Pag, ScoreError> {
    let by_name = search.by_name;
    let search = Search {
        by_name: None,
        ..search
    };
    let run = |score: &dyn SetScore, constraints: &Constraints| {
        let start = learn(score, constraints, search, watch)?.dag;
        search_mags(&start, score, constraints, search, watch)
    };
    let Some(by_name) = by_name else {
        return Ok(run(score, constraints)?.into_pag(watch)?);
    };
    let numbering = &Numbering::canonical(score, by_name, &Workers::new(1), watch)?;
    let found = run(
        &Renumbered::new(score, numbering),
        &constraints.renumbered(numbering),
    )?;
    Ok(found.renamed(&numbering.columns)?.into_pag(watch)?)
}

impl Found {
    fn renamed(self, names: &[Node]) -> crate::Result<Self> {
        let name = |v: Node| names[v as usize];
        let edges = self
            .mag
            .edges()
            .map(|(x, y, at_x, at_y)| (name(x), name(y), at_x, at_y));
        Ok(Self {
            mag: MarkedGraph::new(names.len(), &Vec::from_iter(edges))?,
            known: Vec::from_iter(self.known.iter().map(|&(x, y)| (name(x), name(y)))),
        })
    }

    fn into_pag(self, watch: &Watch) -> crate::Result<Pag> {
        let mut orientation = Orientation::of_mag(&self.mag, watch)?;
        for (x, y) in self.known {
            let mark = self.mag.mark(x, y).expect("the edge exists");
            orientation.put((x, y), mark, MarkRule::Knowledge, &[], &[]);
        }
        let marks = Orientation::closure(orientation.graph, watch)?;
        Ok(Pag::with_member(marks, self.mag))
    }
}

fn search_mags(
    start: &Dag,
    score: &dyn SetScore,
    constraints: &Constraints,
    search: Search,
    watch: &Watch,
) -> Result<Found, ScoreError> {
    let terms = &Terms::new(score);
    let mut graph = Admg::empty(start.node_count());
    graph.parents = Vec::from_iter(start.nodes().map(|v| start.parents(v).to_vec()));
    watch.expect(RUNS * ROUNDS);
    // The runs of one thread pass on what they have scored.
    let run_all = |streams: &[u64]| -> Result<Vec<Run>, ScoreError> {
        let (mut runs, mut districts) = (Vec::new(), DistrictScores::new(terms));
        for &stream in streams {
            let mag = ScoredMag::new(&graph, districts, constraints)?;
            let random = random(search.seed, stream);
            let mut local_search = LocalSearch { mag, random, watch };
            runs.push(local_search.run()?);
            districts = local_search.mag.districts;
        }
        Ok(runs)
    };
    let streams = Vec::from_iter(0..RUNS);
    let shares = streams.chunks(streams.len().div_ceil(search.jobs.max(1)));
    let mut runs = Vec::new();
    for share in parallel_map(search.jobs, shares.collect(), run_all) {
        runs.extend(share?);
    }
    let beats = |a: &Run, b: &Run| a.best_score > b.best_score + TOLERANCE;
    let best = runs.iter().reduce(|a, b| if beats(b, a) { b } else { a });
    let best = &best.expect("there is a run").best;

    let found = Vec::from_iter(runs.iter().flat_map(|run| [&run.best, &run.last]));
    let mut mag = ScoredMag::new(best, DistrictScores::new(terms), constraints)?;
    Caution::new(best, &found, score, watch)?.apply(&mut mag)?;
    let mag = mag.graph.as_marks();

    let found = Vec::from_iter(found.into_iter().map(Admg::as_marks));
    let is_known = |&(x, y): &Edge| {
        // Setting y alone shows whether it causes x.
        let is_tested = |set: &Vec<Node>| set.contains(&y) && !set.contains(&x);
        let is_agreed = || found.iter().all(|other| other.mark(x, y) == mag.mark(x, y));
        constraints.required(x).contains(&y)
            || !constraints.allows(y, x)
            || score.experiments().iter().any(is_tested) && is_agreed()
    };
    let ends = mag.edges().flat_map(|(x, y, ..)| [(x, y), (y, x)]);
    let known = ends.filter(is_known).collect();
    Ok(Found { mag, known })
}
