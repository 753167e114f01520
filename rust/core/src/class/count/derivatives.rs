//! How many orientations contain each arrow, for all edges at once.
//!
//! The size of a component is a polynomial in the sizes of its parts. Its derivative by
//! one part, the part's *outside*, is the number of ways to orient everything else so
//! that the part is left to orient itself. One backward pass through the operations of
//! the count gives all derivatives.

use dashu_int::{IBig, UBig};

use super::big_integers::{Budget, bytes};
use super::clique_picking::{Flowers, Start};
use crate::{Dag, Result, Watch};

impl Flowers {
    /// For each edge of `dag`, the graph that was counted: the orientations of its
    /// component that direct it that way, less those that direct it the other way.
    ///
    /// In any orientation, a node `y` is placed by one start of one flower. All of that
    /// base points to `y`. The rest of the start is in any order, and so cancels out.
    pub fn leads(&self, dag: &Dag, watch: &Watch) -> Result<Vec<IBig>> {
        // An edge has no lead unless it touches a separator.
        let mut separates = vec![false; dag.node_count()];
        self.tree
            .separators
            .items()
            .iter()
            .for_each(|&node| separates[node as usize] = true);
        let component = self.component_of_nodes();
        let sizes: Vec<usize> = self.component_sizes().map(bytes).collect();
        let touching = dag
            .edges()
            .iter()
            .filter(|&&(x, y)| separates[x as usize] || separates[y as usize]);
        Budget::memory().spend(
            touching
                .map(|&(x, _)| sizes[component[x as usize] as usize])
                .sum(),
        )?;

        let mut leads = vec![IBig::ZERO; dag.edges().len()];
        let mut placing = vec![IBig::ZERO; dag.node_count()];
        self.for_each_outside(watch, |flower, outside| {
            let base = self.base(flower);
            if base.is_empty() {
                return Ok(());
            }
            let mut placed = Vec::new();
            self.for_each_start(flower, watch, |start| {
                let orientations = signed(&start, self.orientations(flower, &start));
                for y in self.beyond_base(flower, start.nodes) {
                    placed.extend(placing[y as usize].is_zero().then_some(y));
                    placing[y as usize] += &orientations;
                }
            })?;
            for y in placed {
                watch.check()?;
                let count = std::mem::take(&mut placing[y as usize]) * outside;
                for id in base.iter().filter_map(|&x| dag.edge_between(x, y)) {
                    match dag.edges()[id].1 == y {
                        true => leads[id] += &count,
                        false => leads[id] -= &count,
                    }
                }
            }
            Ok(())
        })?;
        Ok(leads)
    }

    /// Visits each flower with its outside.
    pub fn for_each_outside(
        &self,
        watch: &Watch,
        mut visit: impl FnMut(u32, &IBig) -> Result<()>,
    ) -> Result<()> {
        // The flow of a factor is its value times the derivative by it. A term's flow
        // goes to each number that it was multiplied by, and is taken from each divisor.
        let mut size_flow = vec![IBig::ZERO; self.sizes.len()];
        let mut weight_flow = vec![IBig::ZERO; self.tree.end_count()];
        let mut memory = Budget::memory();
        for flower in self.components() {
            let size = &self.sizes[flower as usize];
            memory.spend((self.petals[flower].len() * 6).saturating_mul(bytes(size)))?;
            size_flow[flower as usize] = size.clone().into();
        }

        let mut open = vec![false; self.tree.cliques.len()];
        let (mut clique_flow, mut link_flow) = (Vec::new(), Vec::new());
        for flower in (0..self.sizes.len() as u32).rev() {
            let outside =
                std::mem::take(&mut size_flow[flower as usize]) / &self.sizes[flower as usize];
            visit(flower, &outside)?;
            let petals = &self.petals[flower];
            self.for_each_start(flower, watch, |start| {
                let mut flow = signed(&start, self.orientations(flower, &start)) * &outside;
                if !start.is_clique {
                    return link_flow.push(flow);
                }
                for end in self
                    .tree
                    .ends_with(petals[start.petal].clique, self.bases[flower as usize])
                {
                    flow += std::mem::take(&mut weight_flow[end as usize]);
                }
                clique_flow.push(flow);
            })?;

            for (parent, end) in petals.iter().rev().filter_map(|petal| petal.link) {
                let (below, above) = (end as usize, end as usize ^ 1);
                let mut flow = clique_flow.pop().unwrap_or_default();
                size_flow[self.flower_at[below] as usize] -= &flow;
                weight_flow[below] += &flow;
                flow += link_flow.pop().unwrap_or_default();
                size_flow[self.flower_at[above] as usize] += &flow;
                weight_flow[above] -= &flow;
                clique_flow[parent as usize] += flow;
            }
            let flow = clique_flow.pop().unwrap_or_default();
            for part in self.parts(flower, petals[0].clique, &mut open) {
                size_flow[part as usize] += &flow;
            }
        }
        Ok(())
    }
}

/// Gives `count` the sign that `start` has in the sum.
pub(super) fn signed(start: &Start, count: UBig) -> IBig {
    if start.is_clique {
        count.into()
    } else {
        -count
    }
}
