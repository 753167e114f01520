//! Colouring a connected graph with colours that take the fewest bits.
//!
//! Greedy colouring in the order of a maximum cardinality search uses no more colours than the
//! largest clique of a chordal graph (Tarjan and Yannakakis 1984). Knowledge can leave reversible
//! edges that are not chordal. If greedy then needs more bits than a clique proves, a bounded
//! backtracking search tries for fewer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{NONE, Skeleton, ranks};
use crate::{Node, Result, Watch};

/// The most neighbours that backtracking may look at: about a second's work.
const BACKTRACKING_STEPS: usize = 200_000_000;

pub(super) struct Colouring {
    pub colours: Vec<u32>,
    /// A proven lower bound on the bits of any colouring.
    pub least_bits: usize,
}

impl Colouring {
    pub fn bits(&self) -> usize {
        bits_for(
            self.colours
                .iter()
                .max()
                .map_or(0, |&last| last as usize + 1),
        )
    }
}

pub(super) fn binary_colouring(graph: &Skeleton, watch: &Watch) -> Result<Colouring> {
    let order = max_cardinality_order(graph);
    let mut colouring = Colouring {
        colours: vec![NONE; order.len()],
        least_bits: 0,
    };
    for &node in &order {
        colouring.colours[node as usize] = free_colour(graph, &colouring.colours, node, 0);
    }

    let (rank, bits) = (ranks(&order), colouring.bits());
    let mut fullest = order.clone();
    fullest.sort_by_key(|&node| Reverse(colouring.colours[node as usize]));
    for node in fullest {
        watch.check()?;
        let mut clique = vec![node];
        for (z, _) in graph.neighbours(node) {
            if rank[z as usize] < rank[node as usize] && graph.joins_all(z, &clique) {
                clique.push(z);
            }
        }
        colouring.least_bits = colouring.least_bits.max(bits_for(clique.len()));
        if colouring.least_bits == bits {
            break;
        }
    }

    while colouring.least_bits < colouring.bits() {
        match backtrack(graph, &order, 1 << (colouring.bits() - 1), watch)? {
            Attempt::Found(colours) => colouring.colours = colours,
            Attempt::Impossible => colouring.least_bits = colouring.bits(),
            Attempt::GaveUp => break,
        }
    }
    Ok(colouring)
}

enum Attempt {
    Found(Vec<u32>),
    Impossible,
    GaveUp,
}

fn backtrack(graph: &Skeleton, order: &[Node], allowed: u32, watch: &Watch) -> Result<Attempt> {
    let mut colours = vec![NONE; order.len()];
    // How many colours are in use before each position. The unused ones are all alike.
    let mut used = vec![0];
    let mut steps = 0;
    while let Some(&before) = used.last() {
        let Some(&node) = order.get(used.len() - 1) else {
            return Ok(Attempt::Found(colours));
        };
        watch.check()?;
        steps += graph.degree(node);
        if steps > BACKTRACKING_STEPS {
            return Ok(Attempt::GaveUp);
        }
        let untried = colours[node as usize].wrapping_add(1);
        let colour = free_colour(graph, &colours, node, untried);
        if colour < allowed && colour <= before {
            colours[node as usize] = colour;
            used.push(before.max(colour + 1));
        } else {
            colours[node as usize] = NONE;
            used.pop();
        }
    }
    Ok(Attempt::Impossible)
}

/// The first colour from `least` on that no neighbour of `node` has.
fn free_colour(graph: &Skeleton, colours: &[u32], node: Node, least: u32) -> u32 {
    let mut taken = vec![false; graph.degree(node) + 1];
    for (z, _) in graph.neighbours(node) {
        if let Some(slot) = taken.get_mut(colours[z as usize].wrapping_sub(least) as usize) {
            *slot = true;
        }
    }
    least + taken.iter().take_while(|&&taken| taken).count() as u32
}

/// Orders the nodes so that each has the most neighbours among those before it.
fn max_cardinality_order(graph: &Skeleton) -> Vec<Node> {
    let mut weights = vec![Some(0); graph.node_count()];
    let (mut order, mut heap) = (Vec::new(), BinaryHeap::from([(0, Reverse(0))]));
    while let Some((_, Reverse(node))) = heap.pop() {
        if weights[node as usize].take().is_some() {
            order.push(node);
            for (z, _) in graph.neighbours(node) {
                if let Some(weight) = &mut weights[z as usize] {
                    *weight += 1;
                    heap.push((*weight, Reverse(z)));
                }
            }
        }
    }
    order
}

fn bits_for(colours: usize) -> usize {
    colours.next_power_of_two().trailing_zeros() as usize
}

/// Only large classes under knowledge call for backtracking, so it is tested on plain graphs.
#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Edge;
    use crate::run::random;

    const NODES: Node = 9;

    /// Whether the `colours` of the first nodes can be continued with `count` colours in all.
    fn can_colour(edges: &[Edge], colours: &[u32], count: u32) -> bool {
        let y = colours.len() as Node;
        let is_free =
            |colour| (0..y).all(|x| colours[x as usize] != colour || !edges.contains(&(x, y)));
        let works =
            |colour| is_free(colour) && can_colour(edges, &[colours, &[colour]].concat(), count);
        y == NODES || (0..count).any(works)
    }

    #[test]
    fn no_colouring_takes_fewer_bits() {
        for seed in 0..2000 {
            let mut random = random(seed, 0);
            let density = random.random_range(0.0..0.7);
            let pairs = (0..NODES).flat_map(|y| (0..y).map(move |x| (x, y)));
            let edges =
                Vec::from_iter(pairs.filter(|&(x, y)| x + 1 == y || random.random_bool(density)));
            let graph = Skeleton::new(NODES as usize, (0..).zip(edges.iter().copied()));

            let colouring = binary_colouring(&graph, &Watch::default()).unwrap();
            let colour = |node: Node| colouring.colours[node as usize];
            assert!(
                edges.iter().all(|&(x, y)| colour(x) != colour(y)),
                "{edges:?}"
            );
            assert!(
                !can_colour(&edges, &[], 1 << (colouring.bits() - 1)),
                "{edges:?}"
            );
            assert_eq!(colouring.least_bits, colouring.bits(), "{edges:?}");
        }
    }
}
