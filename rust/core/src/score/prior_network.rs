//! BDe's prior network, and exact probabilities of partial observations in it.
//!
//! The method is variable elimination in a greedy order. Planning it once for a set of nodes, and
//! redoing only the factors that the next observation changes, is our own.

use libm::log;

use super::ScoreError;
use crate::Node;

/// The most products that one probability may take, since each row may need as many.
const MAX_PRODUCTS: f64 = (1 << 24) as f64;

/// Products are rescaled below this, which leaves room for the next factor before they underflow.
const RESCALE_BELOW: f64 = 1e-100;

/// A node's distribution given its parents.
#[derive(Clone, Debug)]
pub struct Conditional {
    /// The number of states.
    pub states: u32,
    /// The parents, in the order of the table.
    pub parents: Vec<Node>,
    /// The node's own state changes slowest, and that of its last parent fastest.
    pub probabilities: Vec<f64>,
}

/// A discrete Bayesian network that says what data to expect.
#[derive(Clone, Debug)]
pub struct PriorNetwork {
    nodes: Vec<Conditional>,
}

/// A function of some variables, within a [`Query`].
struct Factor {
    /// The variables that are still to be summed out, with their strides.
    free: Vec<(Node, usize)>,
    source: Source,
    /// Whether the last observation gave it other values than the one before.
    changed: bool,
}

enum Source {
    /// A node's conditional, of which the observation selects the part at `offset`.
    Node {
        node: Node,
        /// Positions in the observation, with their strides.
        observed: Vec<(usize, usize)>,
        offset: usize,
    },
    /// The product of earlier factors, summed over `variable`. The values are
    /// scaled to a maximum of one, against underflow.
    Sum {
        variable: Node,
        inputs: Vec<usize>,
        values: Vec<f64>,
        ln_scale: f64,
    },
}

/// Variable elimination, planned once for a set of observed nodes.
pub(super) struct Query<'a> {
    network: &'a PriorNetwork,
    factors: Vec<Factor>,
}

impl PriorNetwork {
    /// Returns `None` unless every parent is a node and every table has the right
    /// size. The caller answers for the absence of cycles and for sums of one.
    pub fn new(nodes: Vec<Conditional>) -> Option<Self> {
        for node in &nodes {
            let mut size = node.states as usize;
            for &parent in &node.parents {
                size = size.checked_mul(nodes.get(parent as usize)?.states as usize)?;
            }
            if size == 0 || size != node.probabilities.len() {
                return None;
            }
        }
        Some(Self { nodes })
    }

    pub(super) fn states(&self) -> impl Iterator<Item = u32> {
        self.nodes.iter().map(|node| node.states)
    }

    fn size(&self, node: Node) -> usize {
        self.nodes[node as usize].states as usize
    }

    /// Gives each variable its stride in a table where the last changes fastest.
    fn strides(&self, variables: &[Node]) -> Vec<(Node, usize)> {
        let stride =
            |size: &mut usize, &x: &Node| Some((x, std::mem::replace(size, *size * self.size(x))));
        variables.iter().rev().scan(1, stride).collect()
    }

    /// Returns `set` followed by its other ancestors. No other node bears on its probability.
    fn ancestral(&self, set: &[Node]) -> Vec<Node> {
        let mut seen = vec![false; self.nodes.len()];
        set.iter().for_each(|&x| seen[x as usize] = true);
        let mut found = set.to_vec();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            let parents = self.nodes[node as usize].parents.iter();
            found.extend(parents.filter(|&&x| !std::mem::replace(&mut seen[x as usize], true)));
            next += 1;
        }
        found
    }

    fn factor(&self, node: Node, set: &[Node]) -> Factor {
        let family = [&[node], self.nodes[node as usize].parents.as_slice()].concat();
        let (mut free, mut observed) = (Vec::new(), Vec::new());
        for (x, stride) in self.strides(&family) {
            match set.binary_search(&x) {
                Ok(position) => observed.push((position, stride)),
                Err(_) => free.push((x, stride)),
            }
        }
        let source = Source::Node {
            node,
            observed,
            offset: usize::MAX,
        };
        Factor::new(free, source)
    }

    /// Plans to sum out the unobserved ancestors of the ascending `set`, always
    /// taking the one that leaves the smallest factor.
    pub(super) fn query(&self, set: &[Node]) -> Result<Query<'_>, ScoreError> {
        let mut nodes = self.ancestral(set);
        let mut factors: Vec<Factor> = nodes.iter().map(|&x| self.factor(x, set)).collect();
        let mut hidden = nodes.split_off(set.len());
        let mut holders = vec![Vec::new(); self.nodes.len()];
        for (id, factor) in factors.iter().enumerate() {
            factor
                .variables()
                .for_each(|x| holders[x as usize].push(id));
        }
        let scope = |x: Node, holders: &[Vec<usize>], factors: &[Factor]| {
            let all = holders[x as usize].iter();
            let mut scope: Vec<Node> = all.flat_map(|&id| factors[id].variables()).collect();
            scope.sort_unstable();
            scope.dedup();
            scope.retain(|&other| other != x);
            let size: f64 = scope.iter().map(|&x| self.size(x) as f64).product();
            (scope, size)
        };
        let mut sizes = vec![0.0; self.nodes.len()];
        for &x in &hidden {
            sizes[x as usize] = scope(x, &holders, &factors).1;
        }
        let mut products = 0.0;
        while let Some(best) = (0..hidden.len())
            .min_by(|&a, &b| sizes[hidden[a] as usize].total_cmp(&sizes[hidden[b] as usize]))
        {
            let variable = hidden.swap_remove(best);
            let (left, size) = scope(variable, &holders, &factors);
            products += size * self.size(variable) as f64;
            if products > MAX_PRODUCTS {
                return Err(ScoreError::InferenceTooLarge(set.to_vec()));
            }
            let inputs = std::mem::take(&mut holders[variable as usize]);
            for &x in &left {
                holders[x as usize].retain(|id| !inputs.contains(id));
                holders[x as usize].push(factors.len());
            }
            let source = Source::Sum {
                variable,
                inputs,
                values: vec![0.0; size as usize],
                ln_scale: 0.0,
            };
            factors.push(Factor::new(self.strides(&left), source));
            for &x in &left {
                sizes[x as usize] = scope(x, &holders, &factors).1;
            }
        }
        let network = self;
        Ok(Query { network, factors })
    }
}

impl Factor {
    fn new(free: Vec<(Node, usize)>, source: Source) -> Self {
        Self {
            free,
            source,
            changed: true,
        }
    }

    fn variables(&self) -> impl Iterator<Item = Node> {
        self.free.iter().map(|&(x, _)| x)
    }

    /// Returns the value where each free variable `x` has the state `states[x]`.
    fn at(&self, network: &PriorNetwork, states: &[usize]) -> f64 {
        let place = |&(x, stride): &(Node, usize)| states[x as usize] * stride;
        let index: usize = self.free.iter().map(place).sum();
        match &self.source {
            Source::Node { node, offset, .. } => {
                network.nodes[*node as usize].probabilities[offset + index]
            }
            Source::Sum { values, .. } => values[index],
        }
    }
}

impl Query<'_> {
    /// Returns the log probability that the observed nodes have these states.
    /// Sums that the previous observation shares with this one are not redone.
    pub fn ln_probability(&mut self, observation: &[u32]) -> f64 {
        let network = self.network;
        let mut states = vec![0; network.nodes.len()];
        let mut total = 0.0;
        for id in 0..self.factors.len() {
            let (earlier, later) = self.factors.split_at_mut(id);
            let factor = &mut later[0];
            match &mut factor.source {
                Source::Node {
                    observed, offset, ..
                } => {
                    let place = |&(i, stride): &(usize, usize)| observation[i] as usize * stride;
                    let selected = observed.iter().map(place).sum();
                    factor.changed = std::mem::replace(offset, selected) != selected;
                    if factor.free.is_empty() {
                        total += log(factor.at(network, &states));
                    }
                }
                Source::Sum {
                    variable,
                    inputs,
                    values,
                    ln_scale,
                } => {
                    factor.changed = inputs.iter().any(|&id| earlier[id].changed);
                    if factor.changed {
                        let inputs: Vec<&Factor> = inputs.iter().map(|&id| &earlier[id]).collect();
                        let free = &factor.free;
                        *ln_scale = sum_out(network, *variable, &inputs, free, &mut states, values);
                    }
                    total += *ln_scale;
                }
            }
        }
        total
    }
}

/// Fills `values`, a table over `free`, with the product of `inputs` summed over
/// `variable` and divided by a scale. Returns the logarithm of the scale.
fn sum_out(
    network: &PriorNetwork,
    variable: Node,
    inputs: &[&Factor],
    free: &[(Node, usize)],
    states: &mut [usize],
    values: &mut [f64],
) -> f64 {
    let size = network.size(variable);
    let mut products = vec![1.0; values.len() * size];
    let mut ln_scale = 0.0;
    for input in inputs {
        for (index, products) in products.chunks_mut(size).enumerate() {
            for &(x, stride) in free {
                states[x as usize] = index / stride % network.size(x);
            }
            for (state, product) in products.iter_mut().enumerate() {
                states[variable as usize] = state;
                *product *= input.at(network, states);
            }
        }
        // A hidden parent of thousands of observed nodes has as many inputs.
        if products.iter().all(|&product| product < RESCALE_BELOW) {
            ln_scale += rescale(&mut products);
        }
    }
    for (value, products) in values.iter_mut().zip(products.chunks(size)) {
        *value = products.iter().sum();
    }
    ln_scale + rescale(values)
}

/// Divides `values` by the largest, and returns its logarithm.
fn rescale(values: &mut [f64]) -> f64 {
    let largest = values.iter().copied().fold(0.0, f64::max);
    if largest > 0.0 {
        values.iter_mut().for_each(|value| *value /= largest);
    }
    log(largest)
}
