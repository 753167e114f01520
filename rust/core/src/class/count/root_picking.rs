//! Counting a bucket in which knowledge fixes some edges.
//!
//! That is #P-hard. Each orientation has one source, and choosing it leaves smaller parts,
//! which are memoised by their nodes. A part with no fixed edge goes to Clique-Picking.
//! *Twins*, which have the same neighbours and the same fixed edges, are interchangeable,
//! so only the least is tried and results are averaged over them.

use dashu_int::{IBig, UBig};
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::big_integers::{Budget, choose, product};
use super::clique_picking::Flowers;
use super::sample::Sampler;
use crate::class::chordal::Chordal;
use crate::class::max_cardinality::Search;
use crate::graph::{Jagged, NONE};
use crate::run::Random;
use crate::{Node, Result, Watch};

/// What keeping a part costs, in steps for each of its nodes and edges and for itself.
const KEEPING_STEPS: usize = 8;
const PART_STEPS: usize = 400;

pub(super) struct Sources {
    pub bucket: Chordal,
    /// The least twin of each node.
    twin: Vec<Node>,
    /// The first is the whole bucket.
    parts: Vec<Part>,
}

struct Part {
    graph: Chordal,
    size: UBig,
    /// Present if no edge is fixed. Otherwise there are choices.
    flowers: Option<Flowers>,
    choices: Vec<Choice>,
}

struct Choice {
    /// In the numbering of the part.
    source: Node,
    twins: usize,
    /// What is left, in topological order.
    pieces: Vec<Piece>,
    orientations: UBig,
}

#[derive(Clone, Copy)]
enum Piece {
    Node(Node),
    Part(u32),
}

impl Sources {
    pub fn new(bucket: Chordal, budget: &mut Budget, watch: &Watch) -> Result<Self> {
        let mut sources = Self {
            twin: twins(&bucket),
            bucket,
            parts: Vec::new(),
        };
        let mut numbers = FxHashMap::default();
        sources.piece(
            sources.bucket.dag.nodes().collect(),
            &mut numbers,
            budget,
            watch,
        )?;
        let mut next = 0;
        while next < sources.parts.len() {
            for (source, twins) in sources.candidates(&sources.parts[next]) {
                watch.check()?;
                let graph = &sources.parts[next].graph;
                budget.spend(graph.nodes.len() + graph.edges.len())?;
                let Some(piece_of) = split(graph, source) else {
                    continue;
                };
                budget.spend(KEEPING_STEPS * graph.nodes.len())?;
                let grouped = Jagged::group(
                    graph.nodes.len(),
                    piece_of.into_iter().zip(graph.nodes.clone()),
                );
                let node_sets = (0..grouped.len() as u32).map(|piece| grouped[piece].to_vec());
                let pieces = node_sets
                    .take_while(|nodes| !nodes.is_empty())
                    .map(|nodes| sources.piece(nodes, &mut numbers, budget, watch))
                    .collect::<Result<_>>()?;
                sources.parts[next].choices.push(Choice {
                    source,
                    twins,
                    pieces,
                    orientations: UBig::ZERO,
                });
            }
            next += 1;
        }

        for part in sources.small_to_large() {
            let mut choices = std::mem::take(&mut sources.parts[part].choices);
            for choice in &mut choices {
                watch.check()?;
                let sizes = choice
                    .parts()
                    .map(|piece| sources.parts[piece].size.clone());
                choice.orientations = product(sizes.collect()) * choice.twins;
                sources.parts[part].size += &choice.orientations;
            }
            sources.parts[part].choices = choices;
        }
        Ok(sources)
    }

    pub fn size(&self) -> &UBig {
        &self.parts[0].size
    }

    /// As [`Flowers::leads`], for each edge of the bucket.
    pub fn leads(&self, watch: &Watch) -> Result<Vec<IBig>> {
        let mut leads = vec![IBig::ZERO; self.bucket.edges.len()];
        let mut reaching = vec![UBig::ZERO; self.parts.len()];
        reaching[0] = self.size().clone();
        for number in self.small_to_large().into_iter().rev() {
            let Part {
                graph,
                size,
                flowers,
                choices,
            } = &self.parts[number];
            let outside = std::mem::take(&mut reaching[number]) / size;
            if let Some(flowers) = flowers {
                for (lead, &id) in flowers
                    .leads(&graph.dag, watch)?
                    .into_iter()
                    .zip(&graph.edges)
                {
                    leads[id as usize] += lead * &outside;
                }
            }
            for choice in choices {
                watch.check()?;
                let share = &choice.orientations * &outside;
                choice.parts().for_each(|part| reaching[part] += &share);
                let piece_of = split(graph, choice.source).unwrap_or_default();
                for (&(x, y), &id) in graph.dag.edges().iter().zip(&graph.edges) {
                    match piece_of[x as usize].cmp(&piece_of[y as usize]) {
                        std::cmp::Ordering::Less => leads[id as usize] += &share,
                        std::cmp::Ordering::Greater => leads[id as usize] -= &share,
                        std::cmp::Ordering::Equal => {}
                    }
                }
            }
        }
        Ok(self.averaged_over_twins(leads))
    }

    /// Returns a function that draws a topological order of a uniform orientation.
    pub fn sampler(&self, watch: &Watch) -> Result<impl FnMut(&mut Random) -> Vec<Node>> {
        let (mut samplers, mut totals) = (Vec::new(), Jagged::default());
        for part in &self.parts {
            samplers.push(
                part.flowers
                    .as_ref()
                    .map(|flowers| Sampler::new(flowers, watch))
                    .transpose()?,
            );
            totals.push(part.choices.iter().scan(UBig::ZERO, |total, choice| {
                *total += &choice.orientations;
                Some(total.clone())
            }));
        }
        let mut groups = Jagged::group(self.twin.len(), self.twin.iter().copied().zip(0..));
        let unshuffled = groups.items().to_vec();
        Ok(move |random: &mut Random| {
            let (mut order, mut pending) = (Vec::new(), vec![Piece::Part(0)]);
            while let Some(piece) = pending.pop() {
                let number = match piece {
                    Piece::Part(number) => number,
                    Piece::Node(node) => {
                        order.push(node);
                        continue;
                    }
                };
                let Part { graph, choices, .. } = &self.parts[number as usize];
                match &mut samplers[number as usize] {
                    Some(sampler) => order.extend(
                        sampler
                            .draw(random)
                            .iter()
                            .map(|&x| graph.nodes[x as usize]),
                    ),
                    None => {
                        pending.extend(choices[choose(&totals[number], random)].pieces.iter().rev())
                    }
                }
            }
            (0..groups.len() as u32).for_each(|group| groups.row_mut(group).shuffle(random));
            let place = crate::graph::ranks(&unshuffled);
            order
                .iter()
                .map(|&x| groups.items()[place[x as usize] as usize])
                .collect()
        })
    }

    /// Returns the piece with these nodes, and adds it to the parts if it is new.
    fn piece(
        &mut self,
        mut nodes: Vec<Node>,
        numbers: &mut FxHashMap<Vec<Node>, u32>,
        budget: &mut Budget,
        watch: &Watch,
    ) -> Result<Piece> {
        if let [node] = nodes[..] {
            return Ok(Piece::Node(node));
        }
        nodes.sort_unstable();
        if let Some(&number) = numbers.get(&nodes) {
            return Ok(Piece::Part(number));
        }
        let Chordal { dag, fixed, .. } = &self.bucket;
        let into = nodes
            .iter()
            .flat_map(|&y| dag.parents(y).iter().map(move |&x| (x, y)));
        let inside = into.filter(|(x, _)| nodes.binary_search(x).is_ok());
        let edges = inside.filter_map(|(x, y)| Some(dag.edge_between(x, y)? as u32));
        let graph = Chordal::cut(dag, fixed, edges.collect());
        budget.spend(PART_STEPS + KEEPING_STEPS * (nodes.len() + graph.edges.len()))?;

        let flowers = (!graph.fixed.contains(&true))
            .then(|| Flowers::new(&graph.dag, watch))
            .transpose()?;
        let size = flowers.iter().flat_map(Flowers::component_sizes).sum();
        let number = self.parts.len() as u32;
        numbers.insert(nodes, number);
        self.parts.push(Part {
            graph,
            size,
            flowers,
            choices: Vec::new(),
        });
        Ok(Piece::Part(number))
    }

    /// The nodes to try as the source of `part`, each with the number of twins it stands for.
    fn candidates(&self, part: &Part) -> Vec<(Node, usize)> {
        if part.flowers.is_some() {
            return Vec::new();
        }
        let Chordal {
            dag, fixed, nodes, ..
        } = &part.graph;
        let has_parent = |y: Node| {
            dag.skeleton()
                .neighbours(y)
                .any(|(x, id)| fixed[id] && dag.edges()[id].0 == x)
        };
        let group = |x: Node| self.twin[nodes[x as usize] as usize];
        let mut free: Vec<Node> = dag.nodes().filter(|&y| !has_parent(y)).collect();
        free.sort_unstable_by_key(|&x| (group(x), nodes[x as usize]));
        free.chunk_by(|&a, &b| group(a) == group(b))
            .map(|twins| (twins[0], twins.len()))
            .collect()
    }

    fn small_to_large(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.parts.len()).collect();
        order.sort_by_key(|&part| self.parts[part].graph.nodes.len());
        order
    }

    fn averaged_over_twins(&self, leads: Vec<IBig>) -> Vec<IBig> {
        // Each edge's pair of groups in ascending order, and +1 or -1 as it runs up or down.
        let pairs = self.bucket.dag.edges().iter().map(|&(x, y)| {
            let (a, b) = (self.twin[x as usize], self.twin[y as usize]);
            ((a.min(b), a.max(b)), b.cmp(&a) as i8)
        });
        let mut sums: FxHashMap<_, (IBig, usize)> = FxHashMap::default();
        for ((pair, sign), lead) in pairs.clone().zip(leads) {
            let (sum, count) = sums.entry(pair).or_default();
            *sum += lead * sign;
            *count += 1;
        }
        pairs
            .map(|(pair, sign)| &sums[&pair].0 / sums[&pair].1 * sign)
            .collect()
    }
}

impl Choice {
    fn parts(&self) -> impl Iterator<Item = usize> {
        self.pieces.iter().filter_map(|&piece| match piece {
            Piece::Part(number) => Some(number as usize),
            Piece::Node(_) => None,
        })
    }
}

/// Returns the least twin of each node.
fn twins(graph: &Chordal) -> Vec<Node> {
    let Chordal { dag, fixed, .. } = graph;
    let mut least = FxHashMap::default();
    let twin = |x: Node| {
        let points_in = |id: usize| fixed[id].then(|| dag.edges()[id].1 == x);
        let mut view: Vec<_> = dag
            .skeleton()
            .neighbours(x)
            .map(|(z, id)| (z, points_in(id)))
            .collect();
        view.insert(view.partition_point(|&(z, _)| z < x), (x, None));
        *least.entry(view).or_insert(x)
    };
    dag.nodes().map(twin).collect()
}

/// Numbers the pieces that are left when `source` comes first, in topological order, and
/// returns the piece of each node. Returns nothing if that goes against a fixed edge.
fn split(graph: &Chordal, source: Node) -> Option<Vec<u32>> {
    let Chordal { dag, fixed, .. } = graph;
    let unfixed = vec![false; fixed.len()];
    let mut search = Search::new(dag, &unfixed);
    search.visit(source, dag, &unfixed);
    let mut piece_of = vec![NONE; dag.node_count()];
    piece_of[source as usize] = 0;
    // The nodes of a piece have the same parents outside it. These are their numbers.
    let mut outside_parents = vec![usize::MAX];
    while let Some(y) = search.best() {
        search.visit(y, dag, &unfixed);
        let parents = dag
            .skeleton()
            .neighbours(y)
            .map(|(x, _)| piece_of[x as usize])
            .filter(|&piece| piece != NONE);
        let last = parents.clone().max()?;
        piece_of[y as usize] = if parents.clone().filter(|&piece| piece != last).count()
            == outside_parents[last as usize]
        {
            last
        } else {
            outside_parents.push(parents.count());
            outside_parents.len() as u32 - 1
        };
    }
    let mut arrows = dag.edges().iter().zip(fixed).filter(|&(_, &fixed)| fixed);
    arrows
        .all(|(&(x, y), _)| piece_of[x as usize] <= piece_of[y as usize])
        .then_some(piece_of)
}
