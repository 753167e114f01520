//! Whether neighbouring rows resemble each other, as those of a time series or of one subject do.
//!
//! The measure is the lag-1 autocorrelation of a column's normal scores or indicators. Sorting
//! independent rows makes neighbours alike too, but harms nothing. So we first find the columns
//! by which the table is sorted, and take out what they explain. That step is our own.

use super::strata::split;
use crate::table::features::{mid_ranks, normal_scores, shapes};
use crate::table::{Column, Dataset};
use crate::{Node, Result, Watch};

/// Two columns with this autocorrelation r inflate the variance of their correlation by
/// (1 + r²) / (1 - r²), or 8% (Bartlett 1935). Less does no harm.
const HARMFUL: f64 = 0.2;

/// An autocorrelation must be this many standard errors, which chance gives to one column in 30,000.
const SURE: f64 = 4.0;

/// And this many when the error is estimated from the pairs themselves, so that a few
/// neighbours that share a rare state decide nothing.
const SURE_OF_PAIRS: f64 = 3.0;

/// A first look at this many pairs of rows clears a column that shows under half of [`HARMFUL`].
const FIRST_LOOK: usize = 1000;

/// A column with more states names groups, such as subjects. No model can afford it as a cause of
/// the others, so it explains nothing away.
const MAX_STATES: u32 = 20;

/// A continuous column counts as sorted after this many steps one way, and states after runs this long.
const SORTED_STEPS: usize = 10;

/// Returns the columns in which a row resembles the next in `order`, each with its autocorrelation.
///
/// `regimes` numbers the experiment of each row. What experiments explain is taken out too.
///
/// # Errors
/// If it is interrupted.
pub fn autocorrelated(
    data: &Dataset,
    order: &[u32],
    regimes: &[u32],
    watch: &Watch,
) -> Result<Vec<(Node, f64)>> {
    // An odd step cannot keep missing the pairs of a table of twins.
    let pairs = order.windows(2).step_by((order.len() / FIRST_LOOK) | 1);
    let few: Vec<u32> = pairs.flatten().copied().collect();
    let all: Vec<u32> = data.rows().collect();
    let (mut found, mut sorting) = (Vec::new(), None);
    for x in data.nodes() {
        watch.check()?;
        let column = data.column(x);
        let mut look = Lag::new((0..few.len() as u32 / 2).map(|i| (2 * i, 2 * i + 1)));
        for mut feature in features(column, &few) {
            centre(&mut feature, |_| 0, 1);
            look.add(&feature);
        }
        if look.correlation() < HARMFUL / 2.0 {
            continue;
        }
        let sorting = match &mut sorting {
            Some(sorting) => sorting,
            none => none.insert(Sorting::find(data, regimes, watch)?),
        };
        let mut lag = Lag::new(order.windows(2).map(|pair| (pair[0], pair[1])));
        for mut feature in features(column, &all) {
            sorting.take_out(&mut feature);
            lag.add(&feature);
        }
        if lag.correlation() > HARMFUL && lag.is_sure() {
            found.push((x, lag.correlation().min(1.0)));
        }
    }
    Ok(found)
}

/// Yields a column's normal scores in `rows`, or the indicator of each state. A missing value is NaN.
fn features(column: &Column, rows: &[u32]) -> impl Iterator<Item = Vec<f64>> {
    let values: Vec<f64> = rows.iter().map(|&row| column.value(row)).collect();
    let line = match column.states() {
        None => normal_scores(&mid_ranks(&values, None), None),
        Some(_) => None,
    };
    let states = column.states().filter(|&states| states <= MAX_STATES);
    let indicators = (0..states.unwrap_or(0)).map(move |state| {
        let is_it = |&v: &f64| {
            if v.is_nan() {
                v
            } else {
                f64::from(v == f64::from(state))
            }
        };
        values.iter().map(is_it).collect()
    });
    line.into_iter().chain(indicators)
}

/// Takes from each value the mean of its block.
fn centre(values: &mut [f64], block: impl Fn(usize) -> usize, block_count: usize) {
    let mut sums = vec![(0.0, 0.0); block_count];
    for (row, value) in values.iter().enumerate().filter(|(_, v)| !v.is_nan()) {
        let (sum, count) = &mut sums[block(row)];
        (*sum, *count) = (*sum + value, *count + 1.0);
    }
    let means: Vec<f64> = sums.iter().map(|(sum, count)| sum / count).collect();
    for (row, value) in values.iter_mut().enumerate() {
        *value -= means[block(row)];
    }
}

/// The products of centred features in pairs of rows.
struct Lag {
    pairs: Vec<(u32, u32)>,
    /// For each pair, summed over the features. NaN where a value is missing.
    products: Vec<f64>,
    squares: f64,
}

impl Lag {
    fn new(pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let pairs: Vec<_> = pairs.collect();
        Self {
            products: vec![0.0; pairs.len()],
            pairs,
            squares: 0.0,
        }
    }

    fn add(&mut self, feature: &[f64]) {
        for (product, &(i, j)) in self.products.iter_mut().zip(&self.pairs) {
            let (a, b) = (feature[i as usize], feature[j as usize]);
            *product += a * b;
            self.squares += ((a * a + b * b) / 2.0).max(0.0);
        }
    }

    fn seen(&self) -> impl Iterator<Item = f64> {
        self.products.iter().copied().filter(|p| !p.is_nan())
    }

    fn correlation(&self) -> f64 {
        // Features start with a variance near 1, so less than this is rounding.
        match self.squares > 1e-6 {
            true => self.seen().sum::<f64>() / self.squares,
            false => 0.0,
        }
    }

    fn is_sure(&self) -> bool {
        let (count, sum) = (self.seen().count() as f64, self.seen().sum::<f64>());
        let scatter: f64 = self.seen().map(|p| (p - sum / count).powi(2)).sum();
        self.correlation() * count.sqrt() > SURE && sum > SURE_OF_PAIRS * scatter.sqrt()
    }
}

/// What the order of the rows tells of them: a block for each joint state of the experiment and the
/// categorical keys, and orthogonal trends in the continuous keys.
struct Sorting {
    blocks: Vec<u32>,
    block_count: usize,
    trends: Vec<Vec<f64>>,
}

impl Sorting {
    /// Finds the first key, then any that is sorted within the ties of those before it.
    fn find(data: &Dataset, regimes: &[u32], watch: &Watch) -> Result<Self> {
        let mut blocks = vec![0; regimes.len()];
        let mut block_count = split(&mut blocks, regimes.iter().map(|&r| r.into()));
        let (mut ties, mut trends) = (blocks.clone(), Vec::new());
        let mut others: Vec<&Column> = data.columns().iter().collect();
        while let Some(position) = others.iter().position(|other| is_sorted(other, &ties)) {
            watch.check()?;
            let key = others.remove(position);
            let values = || data.rows().map(|row| key.value(row));
            split(&mut ties, values());
            match key {
                Column::Categorical(..) => block_count = split(&mut blocks, values()),
                Column::Continuous(values) => trends.extend(shapes(values, false, None)),
            }
        }
        let mut sorting = Self {
            blocks,
            block_count,
            trends: Vec::new(),
        };
        for mut trend in trends {
            sorting.take_out(&mut trend);
            sorting.trends.push(trend);
        }
        Ok(sorting)
    }

    /// Leaves NaN in rows that lack a continuous key, whose order nothing accounts for.
    fn take_out(&self, feature: &mut [f64]) {
        centre(feature, |row| self.blocks[row] as usize, self.block_count);
        for trend in &self.trends {
            let seen = feature
                .iter()
                .zip(trend)
                .filter(|&(v, t)| !(v + t).is_nan());
            let (cross, square) = seen.fold((0.0, 0.0), |(c, s), (v, t)| (c + v * t, s + t * t));
            if square > 1e-6 {
                let pairs = feature.iter_mut().zip(trend);
                pairs.for_each(|(v, t)| *v -= cross / square * t);
            }
        }
    }
}

/// Whether a column is in order within each stretch of `ties`. The states of a categorical one may
/// come in any order, so long as none comes back.
fn is_sorted(column: &Column, ties: &[u32]) -> bool {
    let rows = (0..ties.len() as u32).filter(|&row| column.has(row));
    let cells = rows.map(|row| (ties[row as usize], column.value(row)));
    let (mut ups, mut downs, mut tied, mut passed) = (0, 0, 0, 0_u32);
    for ((a_tie, a), (b_tie, b)) in cells.clone().zip(cells.skip(1)) {
        if a_tie != b_tie {
            passed = 0;
            continue;
        }
        (ups, downs, tied) = (
            ups + usize::from(a < b),
            downs + usize::from(a > b),
            tied + 1,
        );
        match column.states() {
            None if ups.min(downs) > 0 => return false,
            Some(states) if states > MAX_STATES || passed & 1 << b as u32 != 0 => return false,
            Some(_) if a != b => passed |= 1 << a as u32,
            _ => {}
        }
    }
    // In stretches of a few rows, any column may be in order by chance.
    let (steps, mostly_tied) = (ups + downs, 2 * tied > ties.len());
    let is_beyond_chance = match column {
        Column::Continuous(_) => steps >= SORTED_STEPS,
        Column::Categorical(..) => tied >= SORTED_STEPS * steps,
    };
    steps > 0 && (mostly_tied || is_beyond_chance)
}
