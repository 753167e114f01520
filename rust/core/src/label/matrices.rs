//! Find-Compelled on stacks of adjacency matrices.

use super::compelled_mask;
use super::small::{SMALL, compelled_parents};
use crate::graph::bits;
use crate::run::parallel_map;
use crate::{Edge, Error, Node, Result, Watch};

/// The matrix entries that one task takes: enough to be worth a thread.
const ENTRIES_PER_TASK: usize = 1 << 20;

/// Turns each `n` by `n` DAG in `stack` into its completed PDAG, in place, by setting
/// reversible edges both ways. Entry `[i, j]` is the edge `i -> j`.
///
/// # Errors
/// [`Error::CycleInStack`] for the first graph that has a cycle.
pub fn complete_matrices(stack: &mut [bool], n: usize, jobs: usize, watch: &Watch) -> Result<()> {
    if n == 0 {
        return Ok(());
    }
    let per_task = ENTRIES_PER_TASK.div_ceil(n * n);
    let tasks = stack.chunks_mut(per_task * n * n).enumerate().collect();
    let complete_all = |(task, matrices): (usize, &mut [bool])| {
        watch.check()?;
        for (graph, matrix) in (task * per_task..).zip(matrices.chunks_exact_mut(n * n)) {
            if n > SMALL || !complete_small(matrix, n) {
                complete(matrix, n).map_err(|error| match error {
                    Error::Cycle(cycle) => Error::CycleInStack { graph, cycle },
                    other => other,
                })?;
            }
        }
        Ok(())
    };
    parallel_map(jobs, tasks, complete_all)
        .into_iter()
        .collect()
}

fn complete(matrix: &mut [bool], n: usize) -> Result<()> {
    let entries = (0..matrix.len()).filter(|&at| matrix[at]);
    let edges: Vec<Edge> = entries
        .map(|at| ((at / n) as Node, (at % n) as Node))
        .collect();
    for (&(x, y), compelled) in edges.iter().zip(compelled_mask(n, edges.clone())?) {
        matrix[y as usize * n + x as usize] = !compelled;
    }
    Ok(())
}

/// As [`complete`], with each set of nodes in one word. At a cycle it changes
/// nothing and returns false.
fn complete_small(matrix: &mut [bool], n: usize) -> bool {
    let (mut parents, mut children) = ([0; SMALL], [0; SMALL]);
    for (x, row) in matrix.chunks_exact(n).enumerate() {
        children[x] = pack(row);
        bits(children[x]).for_each(|y| parents[y] |= 1 << x);
    }

    let Some(compelled) = compelled_parents(&parents, &children, n) else {
        return false;
    };
    for y in 0..n {
        bits(parents[y] & !compelled[y]).for_each(|x| matrix[y * n + x] = true);
    }
    true
}

/// Packs up to 64 flags into a word, eight with each multiplication.
fn pack(flags: &[bool]) -> u64 {
    let (eights, rest) = flags.as_chunks::<8>();
    let tail = rest
        .iter()
        .rfold(0, |word, &flag| word << 1 | u64::from(flag));
    eights.iter().rfold(tail, |word, eight| {
        let bytes = u64::from_le_bytes(eight.map(u8::from));
        word << 8 | bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}
