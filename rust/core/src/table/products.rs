//! Dot products of many long columns, which is most of the work on a continuous table.

use multiversion::multiversion;

use crate::{Result, Watch};

/// So many columns stay in the processor's cache while all the others pass by.
const BAND: usize = 4 * TILE;

/// So many columns are multiplied by as many others in one pass over the rows, which reads each
/// value once for several products. Their sums fill most of the vector registers.
const TILE: usize = 3;

/// Which pairs of a left and a right column are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pairs {
    All,
    /// Those whose right column comes no later than the left one.
    Lower,
}

/// Calls `take(i, j, product)` for the wanted `pairs` of `left[i]` and `right[j]`.
pub(super) fn for_each_product(
    left: &[impl AsRef<[f64]>],
    right: &[impl AsRef<[f64]>],
    pairs: Pairs,
    watch: &Watch,
    mut take: impl FnMut(usize, usize, f64),
) -> Result<()> {
    fn tile(columns: &[impl AsRef<[f64]>], first: usize) -> [&[f64]; TILE] {
        std::array::from_fn(|i| columns[(first + i).min(columns.len() - 1)].as_ref())
    }
    let is_wanted = |i: usize, j: usize| pairs == Pairs::All || j <= i;
    for band in (0..left.len()).step_by(BAND) {
        let end = left.len().min(band + BAND);
        for y in (0..right.len()).step_by(TILE) {
            watch.check()?;
            for x in (band..end).step_by(TILE).filter(|&x| is_wanted(x, y)) {
                let products = dots(tile(left, x), tile(right, y));
                for (i, products) in (x..end).zip(products) {
                    let found = (y..right.len()).zip(products);
                    let wanted = found.filter(|&(j, _)| is_wanted(i, j));
                    wanted.for_each(|(j, product)| take(i, j, product));
                }
            }
        }
    }
    Ok(())
}

/// Each sum has the same fixed shape, so neither the processor nor the order of columns changes a bit.
#[multiversion(targets("x86_64+avx2"))]
#[allow(clippy::needless_range_loop)] // Plain loops are vectorised under any build settings.
fn dots(a: [&[f64]; TILE], b: [&[f64]; TILE]) -> [[f64; TILE]; TILE] {
    let rows = a[0].len();
    let (steps, mut lanes) = (rows / 4, [[[0.0; 4]; TILE]; TILE]);
    let (mut a_steps, mut b_steps) = ([&[][..]; TILE], [&[][..]; TILE]);
    for i in 0..TILE {
        a_steps[i] = &a[i].as_chunks::<4>().0[..steps];
        b_steps[i] = &b[i].as_chunks::<4>().0[..steps];
    }
    for step in 0..steps {
        for i in 0..TILE {
            for j in 0..TILE {
                for lane in 0..4 {
                    lanes[i][j][lane] += a_steps[i][step][lane] * b_steps[j][step][lane];
                }
            }
        }
    }
    // Otherwise the compiler fills its vectors across columns to suit the sums below.
    let lanes = std::hint::black_box(lanes);
    let mut sums = [[0.0; TILE]; TILE];
    for i in 0..TILE {
        for j in 0..TILE {
            let [p, q, r, s] = lanes[i][j];
            sums[i][j] = (p + q) + (r + s);
            for row in 4 * steps..rows {
                sums[i][j] += a[i][row] * b[j][row];
            }
        }
    }
    sums
}

/// The sum has a fixed shape, so every processor gives the same bits.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut lanes = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        for i in 0..16 {
            lanes[i] += a[i] * b[i];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    rest + lanes.iter().sum::<f64>()
}
