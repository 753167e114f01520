//! The order from which a search starts. The method is our own.

use std::sync::Arc;

use rand::RngExt;

use super::family::Family;
use super::family_cache::FamilyCache;
use super::order::Order;
use super::tolerance::coarse;
use crate::Node;
use crate::run::Random;
use crate::score::ScoreError;

/// Starts from a random node, and then always takes the node that gains most from those before it,
/// within the earliest tier that is left. A random order would start from a much denser graph,
/// whose large families are slow to score.
pub fn greedy_order<'a>(
    families: &'a FamilyCache<'a>,
    minimal: &[Arc<Family>],
    random: &mut Random,
) -> Result<Order<'a>, ScoreError> {
    let (n, constraints) = (families.node_count(), families.constraints);
    let mut order = Order::new(families, minimal);
    let (mut placed, mut is_placed, mut gains) = (Vec::new(), vec![false; n], vec![0; n]);
    // The nodes whose required parents are all placed.
    let mut ready: Vec<Node> = (0..n as Node).collect();
    ready.rotate_left(random.random_range(0..n.max(1)));
    ready.retain(|&y| constraints.required(y).is_empty());
    let tier = |y: Node| constraints.tier(y);
    loop {
        let earliest = ready.iter().filter_map(|&y| tier(y)).min();
        let places = (0..ready.len()).filter(|&i| tier(ready[i]) <= earliest);
        let Some(best) = places.max_by_key(|&i| gains[ready[i] as usize]) else {
            break;
        };
        let next = ready.remove(best);
        placed.push(next);
        is_placed[next as usize] = true;
        for y in order.watchers(next) {
            let required = constraints.required(y);
            if is_placed[y as usize] {
                continue;
            }
            let available = |x: Node| is_placed[x as usize] || required.contains(&x);
            let family = families.hill_climb(order.family(y), available)?;
            gains[y as usize] = coarse(family.score - minimal[y as usize].score);
            order.choose(family);
            if required.contains(&next) && required.iter().all(|&x| is_placed[x as usize]) {
                ready.push(y);
            }
        }
        order.commit();
        families.watch.advance(1)?;
    }
    order.rearrange(0, &placed);
    order.commit();
    Ok(order)
}
