//! Which independences of a graph are tested, and which of them the data rejects.
//!
//! Each node is tested against each earlier node that is not its parent, given its parents.
//! That is one test for each missing edge: the basis set of Shipley (2000), with the smaller
//! conditioning sets of the ordered Markov property. Holm's method (1979) then bounds the
//! chance of any false rejection, however the tests depend on each other.

use libm::expm1;

use super::g_test::Strata;
use super::outcome::Outcome;
use super::regression_test::{Features, Regression, partial_correlation};
use super::strata::complete;
use crate::run::parallel_map;
use crate::table::{Dataset, Moments};
use crate::{Dag, Node, Result, Watch};

/// What a graph is tested against. Its columns are the graph's first nodes, and any later
/// nodes are latent.
pub enum Evidence<'a> {
    /// The rows themselves.
    Rows {
        /// The table.
        data: &'a Dataset,
        /// For each column, any rows in which an experiment replaced its mechanism.
        set_rows: &'a [Option<Vec<bool>>],
        /// For each column, whether its values are tested, and not its normal scores.
        straight: &'a [bool],
    },
    /// Only the correlations of Gaussian columns.
    Correlations(&'a Moments),
}

/// An independence that the graph implies and the data rejects.
#[derive(Clone, Debug)]
pub struct Dependence {
    /// The two nodes, the earlier first.
    pub pair: (Node, Node),
    /// The nodes that separate them in the graph.
    pub given: Vec<Node>,
    /// Adjusted for the number of tests.
    pub p_value: f64,
    /// From 0 to 1: the correlation that would carry as much information (Linfoot 1957).
    pub strength: f64,
}

/// The results of all tests of a graph.
#[derive(Clone, Debug, Default)]
pub struct Verdicts {
    /// The strongest first.
    pub dependences: Vec<Dependence>,
    /// The number of tests that had enough rows, or that rejected without.
    pub tested: usize,
    /// For each column, the number of its tests against earlier ones that had too few rows.
    pub skipped: Vec<usize>,
}

/// The tests of one node. Only those with a p-value within the level are kept.
#[derive(Default)]
struct Family {
    count: usize,
    weak: usize,
    suspects: Vec<(Dependence, bool)>,
}

/// Tests the independences of `dag`, with a chance of `level` that any is rejected falsely.
///
/// # Errors
/// If it is interrupted.
pub fn test_independences(
    dag: &Dag,
    evidence: &Evidence,
    level: f64,
    jobs: usize,
    watch: &Watch,
) -> Result<Verdicts> {
    let (columns, features) = match evidence {
        Evidence::Rows { data, straight, .. } => {
            (data.columns().len(), Features::new(data, straight, watch)?)
        }
        Evidence::Correlations(moments) => (moments.len(), Features::default()),
    };
    let mut order = dag.order().to_vec();
    order.retain(|&x| (x as usize) < columns);
    let families = parallel_map(jobs, (0..order.len()).collect(), |position| {
        let (y, mut family) = (order[position], Family::default());
        let mut tester: Option<Tester> = None;
        for &x in &order[..position] {
            watch.check()?;
            let Some(given) = separator(dag, columns, x, y) else {
                continue;
            };
            tester.take_if(|tester| tester.given != given);
            let tester = tester.get_or_insert_with(|| Tester::new(evidence, &features, y, &given));
            let outcome = tester.test(x, watch)?;
            family.count += 1;
            family.weak += usize::from(!outcome.has_power());
            if outcome.p_value <= level && outcome.can_reject(given.len()) {
                let dependence = Dependence {
                    pair: (x, y),
                    given,
                    p_value: outcome.p_value,
                    strength: (-expm1(-2.0 * outcome.information.max(0.0))).sqrt(),
                };
                family.suspects.push((dependence, outcome.has_power()));
            }
        }
        Ok(family)
    });
    let families = families.into_iter().collect::<Result<_>>()?;
    Ok(holm(families, &order, level))
}

/// Returns columns that separate `y` from the earlier `x`, if any do.
///
/// Where a parent is latent, they are the observed ancestors of the two that lie nearest to
/// `y`, which separate them if anything does (van der Zander, Liśkiewicz and Textor 2019).
fn separator(dag: &Dag, columns: usize, x: Node, y: Node) -> Option<Vec<Node>> {
    let parents = dag.parents(y);
    if parents.iter().all(|&z| (z as usize) < columns) {
        return (!parents.contains(&x)).then(|| parents.to_vec());
    }
    let ancestral = dag.ancestral_set(&[x, y]);
    let mut given: Vec<Node> = (0..columns as Node).collect();
    given.retain(|&z| ancestral[z as usize] && z != x && z != y);
    let connected = dag.connected(&[y], &given);
    given.retain(|&z| connected[z as usize]);
    (!connected[x as usize]).then_some(given)
}

fn holm(families: Vec<Family>, order: &[Node], level: f64) -> Verdicts {
    let total: usize = families.iter().map(|family| family.count).sum();
    let (mut skipped, mut suspects) = (vec![0; order.len()], Vec::new());
    for (family, &y) in families.into_iter().zip(order) {
        skipped[y as usize] = family.weak;
        suspects.extend(family.suspects);
    }
    suspects.sort_by(|(a, _), (b, _)| a.p_value.total_cmp(&b.p_value));
    let (mut dependences, mut adjusted) = (Vec::new(), 0.0_f64);
    for (rank, (mut dependence, has_power)) in suspects.into_iter().enumerate() {
        adjusted = adjusted.max(dependence.p_value * (total - rank) as f64);
        if adjusted > level {
            break;
        }
        dependence.p_value = adjusted;
        skipped[dependence.pair.1 as usize] -= usize::from(!has_power);
        dependences.push(dependence);
    }
    dependences.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    Verdicts {
        dependences,
        tested: total - skipped.iter().sum::<usize>(),
        skipped,
    }
}

/// Tests one node against others, and keeps what tests with the same given nodes share.
struct Tester<'a> {
    evidence: &'a Evidence<'a>,
    features: &'a Features,
    y: Node,
    given: Vec<Node>,
    /// Those in which `y` was not set, and it and the given nodes have a value.
    rows: Vec<u32>,
    strata: Option<Strata>,
    regression: Option<Regression>,
}

impl<'a> Tester<'a> {
    fn new(evidence: &'a Evidence, features: &'a Features, y: Node, given: &[Node]) -> Self {
        let mut rows = Vec::new();
        if let Evidence::Rows { data, set_rows, .. } = evidence {
            let set = set_rows[y as usize].as_ref();
            rows.extend(data.rows());
            rows.retain(|&row| set.is_none_or(|set| !set[row as usize]));
            rows = complete(data, &rows, &[given, &[y]].concat());
        }
        Self {
            evidence,
            features,
            y,
            given: given.to_vec(),
            rows,
            strata: None,
            regression: None,
        }
    }

    fn test(&mut self, x: Node, watch: &Watch) -> Result<Outcome> {
        let (y, given, features) = (self.y, &self.given, self.features);
        let data = match *self.evidence {
            Evidence::Rows { data, .. } => data,
            Evidence::Correlations(moments) => {
                return Ok(partial_correlation(moments, x, y, given));
            }
        };
        if given
            .iter()
            .chain(&[x, y])
            .all(|&z| data.column(z).states().is_some())
        {
            let sort = || Strata::new(data, &self.rows, y, given);
            return self.strata.get_or_insert_with(sort).test(data, x, watch);
        }
        let fit = |rows| Regression::new(data, features, rows, y, given, watch);
        let rows = complete(data, &self.rows, &[x]);
        if rows.len() < self.rows.len() {
            return fit(rows)?.test(data, features, x, watch);
        }
        let shared = match &mut self.regression {
            Some(regression) => regression,
            none => none.insert(fit(rows)?),
        };
        shared.test(data, features, x, watch)
    }
}
