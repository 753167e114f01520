//! The posterior against sums over every DAG, on scores with arbitrary terms.

use compelled_core::learn::{Constraints, Unmet};
use compelled_core::posterior::{
    Beliefs, Figures, Interpretation, PosteriorError, Prior, Run, exact_posterior, sample_posterior,
};
use compelled_core::run::random;
use compelled_core::score::{ScoreError, SetScore};
use compelled_core::{Edge, Error, Knowledge, Node, Watch};
use rand::RngExt;

/// Gives each set a term drawn from `0..scale`.
struct Arbitrary {
    n: usize,
    scale: f64,
}

impl SetScore for Arbitrary {
    fn node_count(&self) -> usize {
        self.n
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let bits = set.iter().map(|node| 1 << node).sum();
        Ok(self.scale * random(7, bits).random::<f64>())
    }
}

/// Copies of one score on five variables: node `v` is variable `v / copies` of a copy.
struct Interleaved {
    copies: Node,
    part: Arbitrary,
}

impl Interleaved {
    fn new(copies: Node, scale: f64) -> Self {
        let part = Arbitrary { n: 5, scale };
        Self { copies, part }
    }

    fn in_every_copy(&self, arrows: &[Edge]) -> Vec<Edge> {
        let k = self.copies;
        let copies = |&(x, y): &Edge| (0..k).map(move |copy| (x * k + copy, y * k + copy));
        arrows.iter().flat_map(copies).collect()
    }

    /// Repeats the knowledge in every copy, and forbids arrows between copies.
    fn knowledge(&self, required: &[Edge], forbidden: &[Edge]) -> Knowledge {
        let [required, forbidden, within] =
            [required, forbidden, &pairs(5)].map(|arrows| self.in_every_copy(arrows));
        Knowledge::new(self.node_count(), &required, &forbidden, &[], Some(&within)).unwrap()
    }

    /// The largest differences from the beliefs about one copy.
    fn errors(&self, whole: &Beliefs, part: &Beliefs) -> Figures {
        let mut most = Figures::default();
        for pair in pairs(5) {
            for copy in self.in_every_copy(&[pair]) {
                let (a, b) = (figures(whole, copy), figures(part, pair));
                most.direct_cause = most
                    .direct_cause
                    .max((a.direct_cause - b.direct_cause).abs());
                most.compelled = most.compelled.max((a.compelled - b.compelled).abs());
                most.adjacent = most.adjacent.max((a.adjacent - b.adjacent).abs());
            }
        }
        most
    }
}

impl SetScore for Interleaved {
    fn node_count(&self) -> usize {
        5 * self.copies as usize
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let term = |copy| {
            let own = set.iter().filter(|&v| v % self.copies == copy);
            self.part
                .term(&Vec::from_iter(own.map(|v| v / self.copies)))
        };
        (0..self.copies).map(term).sum()
    }
}

fn pairs(n: Node) -> Vec<Edge> {
    let all = (0..n).flat_map(|x| (0..n).map(move |y| (x, y)));
    all.filter(|(x, y)| x != y).collect()
}

fn figures(beliefs: &Beliefs, pair: Edge) -> Figures {
    beliefs.pairs.get(&pair).copied().unwrap_or_default()
}

fn within(n: usize, knowledge: &Knowledge, max_parents: usize) -> Constraints<'_> {
    Constraints::new(n, knowledge, max_parents).unwrap()
}

fn causal(n: usize, knowledge: &Knowledge) -> Prior<'_> {
    Prior::new(within(n, knowledge, n), Interpretation::Causal, 1.0)
}

fn run(watch: &Watch, draws: usize, jobs: usize) -> Run<'_> {
    Run {
        draws,
        seed: 1,
        jobs,
        watch,
    }
}

fn exact(score: &dyn SetScore, prior: &Prior, draws: usize) -> Beliefs {
    exact_posterior(score, prior, run(&Watch::default(), draws, 2)).unwrap()
}

/// Calls `visit` with the parent sets of every DAG on `n` nodes that extends `parents`.
fn for_each_dag(n: usize, parents: &mut Vec<usize>, visit: &mut impl FnMut(&[usize])) {
    let child = parents.len();
    if child == n {
        return visit(parents);
    }
    let mut below = 1 << child;
    for y in (0..child).cycle().take(child * child) {
        below |= usize::from(parents[y] & below != 0) << y;
    }
    for set in (0..1 << n).filter(|set| set & below == 0) {
        parents.push(set);
        for_each_dag(n, parents, visit);
        parents.pop();
    }
}

#[test]
fn without_data_every_class_is_listed_with_the_weight_of_its_members() {
    let none = Knowledge::default();
    for (n, dags, classes) in [
        (0, 1, 1),
        (1, 1, 1),
        (2, 3, 2),
        (3, 25, 11),
        (4, 543, 185),
        (5, 29_281, 8_782),
    ] {
        let beliefs = exact(&Arbitrary { n, scale: 0.0 }, &causal(n, &none), 0);
        assert_eq!(beliefs.classes.len(), classes);
        assert!((beliefs.classes[classes - 1].1 * f64::from(dags) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn arrows_on_six_nodes_are_those_of_the_sum_over_all_dags() {
    for scale in [0.0, 3.0, 5000.0] {
        let score = Arbitrary { n: 6, scale };
        let term = |set: usize| score.term(&Vec::from_iter((0..6).filter(|v| set >> v & 1 == 1)));
        let terms: Vec<f64> = (0..64).map(|set| term(set).unwrap()).collect();
        let log_weight = |dag: &[usize]| -> f64 {
            let local = |(y, &set): (usize, &usize)| terms[set | 1 << y] - terms[set];
            dag.iter().enumerate().map(local).sum()
        };
        let mut best = f64::MIN;
        for_each_dag(6, &mut Vec::new(), &mut |dag| {
            best = best.max(log_weight(dag))
        });
        let mut families = [[0.0; 64]; 6];
        for_each_dag(6, &mut Vec::new(), &mut |dag| {
            let weight = (log_weight(dag) - best).exp();
            (0..6).for_each(|y| families[y][dag[y]] += weight);
        });

        let beliefs = exact(&score, &causal(6, &Knowledge::default()), 1000);
        for (x, y) in pairs(6) {
            let weights = families[y as usize];
            let with: f64 = (0..64)
                .filter(|set| set >> x & 1 == 1)
                .map(|set| weights[set])
                .sum();
            let expected = with / weights.iter().sum::<f64>();
            assert!((figures(&beliefs, (x, y)).direct_cause - expected).abs() < 1e-10);
        }
    }
}

#[test]
fn independent_groups_keep_the_beliefs_that_each_has_alone() {
    for scale in [2.0, 300.0] {
        let (required, forbidden) = ([(3, 1)], [(0, 2), (4, 1)]);
        let beliefs = |copies| {
            let score = Interleaved::new(copies, scale);
            let knowledge = score.knowledge(&required, &forbidden);
            let prior = Prior::new(
                within(score.node_count(), &knowledge, 2),
                Interpretation::Causal,
                0.5,
            );
            exact(&score, &prior, 10_000)
        };
        let errors = Interleaved::new(3, scale).errors(&beliefs(3), &beliefs(1));
        assert!(
            errors.direct_cause.max(errors.adjacent) < 1e-10,
            "{errors:?}"
        );
        assert!(errors.compelled < 0.02, "{errors:?}");
    }
}

#[test]
fn draws_are_as_far_from_the_posterior_as_their_standard_errors_say() {
    let beliefs = |copies| {
        let score = Interleaved::new(copies, 4.0);
        let knowledge = score.knowledge(&[], &[(2, 0)]);
        let acausal = Interpretation::Acausal([].into_iter().collect());
        let prior = Prior::new(within(score.node_count(), &knowledge, 5), acausal, 1.0);
        exact(&score, &prior, 40_000)
    };
    let drawn = beliefs(2);
    let error = Interleaved::new(2, 4.0)
        .errors(&drawn, &beliefs(1))
        .largest();
    let claimed = drawn.standard_errors.largest();
    assert!(
        claimed < 0.01 && claimed / 2.0 < error && error < 4.0 * claimed,
        "{error} {claimed}"
    );
}

#[test]
fn chains_reach_the_posterior_with_all_candidates_or_with_enough() {
    for (scale, candidates) in [(0.0, None), (4.0, None), (60.0, None), (4.0, Some(4))] {
        let (required, forbidden) = ([(3, 1)], [(0, 2)]);
        let (part, whole) = (Interleaved::new(1, scale), Interleaved::new(2, scale));
        let expected = exact(&part, &causal(5, &part.knowledge(&required, &forbidden)), 0);
        let knowledge = whole.knowledge(&required, &forbidden);
        let (prior, watch) = (causal(10, &knowledge), Watch::default());
        let chains = sample_posterior(&whole, &prior, candidates, run(&watch, 8192, 2));
        let chains = chains.unwrap();
        let error = whole.errors(&chains.beliefs, &expected).largest();
        assert!(error < 0.04, "{error} at the scale {scale}");
        assert_eq!(chains.most_missed, None);
        let (done, announced) = watch.progress();
        assert_eq!(done, announced);
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let score = Arbitrary { n: 15, scale: 8.0 };
    let (none, watch) = (Knowledge::default(), Watch::default());
    let prior = Prior::new(within(15, &none, 2), Interpretation::Causal, 1.0);
    let summed = |jobs| {
        exact_posterior(&score, &prior, run(&watch, 500, jobs))
            .unwrap()
            .pairs
    };
    assert_eq!(summed(1), summed(3));
    let (done, announced) = watch.progress();
    assert_eq!(done, announced);

    let sampled = |jobs| sample_posterior(&score, &prior, Some(3), run(&watch, 200, jobs)).unwrap();
    assert_eq!(sampled(1).beliefs.pairs, sampled(3).beliefs.pairs);
}

#[test]
fn what_cannot_be_done_is_refused_before_any_work() {
    let unmet = |knowledge, most| Constraints::checked(3, knowledge, most).unwrap_err();
    let collider = Knowledge::new(3, &[(0, 2), (1, 2)], &[], &[], None).unwrap();
    assert_eq!(unmet(&collider, 1), Unmet::TooManyRequired(2));
    let backwards = Knowledge::new(3, &[(1, 0)], &[], &[vec![0], vec![1]], None).unwrap();
    assert_eq!(unmet(&backwards, 3), Unmet::RequiredButForbidden((1, 0)));

    let (none, watch) = (Knowledge::default(), Watch::default());
    let (score, prior) = (Arbitrary { n: 30, scale: 1.0 }, causal(30, &none));
    let summed = exact_posterior(&score, &prior, run(&watch, 100, 1));
    assert_eq!(summed.unwrap_err(), PosteriorError::TooManyToSum(22));
    let sampled = sample_posterior(&score, &prior, Some(25), run(&watch, 100, 1));
    assert_eq!(sampled.unwrap_err(), PosteriorError::TooManyCandidates(20));
    assert_eq!(watch.progress(), (0, 0));
}

#[test]
fn a_stopped_watch_interrupts_both_methods() {
    let (none, watch) = (Knowledge::default(), Watch::default());
    let (score, prior) = (Arbitrary { n: 20, scale: 1.0 }, causal(20, &none));
    watch.stop();
    let interrupted = PosteriorError::Core(Error::Interrupted);
    assert_eq!(
        exact_posterior(&score, &prior, run(&watch, 100, 2)).unwrap_err(),
        interrupted
    );
    let sampled = sample_posterior(&score, &prior, None, run(&watch, 100, 2));
    assert_eq!(sampled.unwrap_err(), interrupted);
}
