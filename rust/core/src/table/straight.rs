//! Which continuous columns are better read as they are than as normal scores. The method is our own.
//!
//! Normal scores are right when each column is a bent Gaussian, and no correlation of the values is then
//! higher than theirs (Lancaster 1957). They are wrong when relations are straight and the columns are
//! not Gaussian, or an experiment shifts them: a sum of two parents is then no longer a sum, and with
//! little noise the error passes for edges. So values that fit clearly better are kept.

use libm::log;

use super::dataset::{Column, Dataset};
use super::features::{mean, standardise};
use super::products::{Pairs, dot, for_each_product};
use crate::{Result, Watch};

/// The two readings of a column are compared in its regression on so many others. Few columns have
/// more strong relations, and only strong ones can tell the readings apart.
const PARTNERS: usize = 3;

/// A column and its partners, each read in both ways.
const LINES: usize = 2 * (PARTNERS + 1);

/// A standardised line with a smaller sum of squares left is a function of the others.
const VANISHED: f64 = 1e-9;

/// Values are clearly straighter if they gain so many nats a row. Under this they add next to no false edges.
const CLEAR: f64 = 0.05;

/// Ranks lose about so many nats in all by being estimated, even where they are right.
const CHANCE: f64 = 10.0;

/// About (rows / kurtosis) rows decide a column's correlations, and values need so many of those.
const DECIDING_ROWS: f64 = 20.0;

/// However short the table, tails a little heavier than an exponential distribution's pass.
const LIGHT_TAILS: f64 = 15.0;

/// Returns the standardised values of each column that should keep them, or with `presumed` of each that
/// does not clearly lose by them. `scores` holds the normal scores of each continuous column that varies,
/// with 0 for a missing value. Those of a `biased` sample of its column are bent, so it has no say, and
/// only follows its partners.
pub(super) fn straight_values(
    data: &Dataset,
    scores: &[Option<&[f64]>],
    biased: &[usize],
    presumed: bool,
    watch: &Watch,
) -> Result<Vec<Option<Vec<f64>>>> {
    let size = data.size();
    let missing = Vec::from_iter(data.columns().iter().map(Column::missing_rows));
    let partners = partners(data, scores, watch)?;
    let values = Vec::from_iter(
        data.columns()
            .iter()
            .map(|column| light_tailed(column, data, size)),
    );
    let mut gains = Vec::from_iter(
        scores
            .iter()
            .zip(&values)
            .map(|(s, v)| s.and(v.as_ref()).map(|_| 0.0)),
    );
    for (x, partners) in partners
        .iter()
        .enumerate()
        .filter(|(x, _)| !biased.contains(x))
    {
        watch.check()?;
        let mut family = [&[x], &partners[..]].concat();
        family.retain(|y| !biased.contains(y));
        if family.len() < 2 {
            continue;
        }
        let readings = family
            .iter()
            .filter_map(|&y| Some([scores[y]?, values[y].as_deref().or(scores[y])?]));
        let mut weights = Vec::from_iter(data.rows().map(|row| data.weight(row)));
        family
            .iter()
            .flat_map(|&y| &missing[y])
            .for_each(|&row| weights[row as usize] = 0.0);
        let found = gains_of_values(&Vec::from_iter(readings.flatten()), &weights, size);
        for (&y, gain) in family.iter().zip(found) {
            gains[y] = gains[y].map(|total| total + gain);
        }
    }

    let clear = CLEAR + CHANCE / size;
    let mut is_straight = Vec::from_iter(
        gains
            .iter()
            .map(|gain| gain.is_some_and(|gain| gain > if presumed { -clear } else { clear })),
    );
    // A sum is straight only if all its terms are, so a relative that does not clearly lose follows.
    let may_follow = |x: usize| gains[x].is_some_and(|gain| gain > -clear);
    let mut is_growing = true;
    while std::mem::take(&mut is_growing) {
        for (x, y) in
            (0..scores.len()).flat_map(|x| partners[x].iter().flat_map(move |&y| [(x, y), (y, x)]))
        {
            if is_straight[y] && !is_straight[x] && may_follow(x) {
                (is_straight[x], is_growing) = (true, true);
            }
        }
    }
    Ok(Vec::from_iter(
        values
            .into_iter()
            .zip(is_straight)
            .map(|(values, is)| values.filter(|_| is)),
    ))
}

/// Returns for each column those with which its scores correlate most.
fn partners(data: &Dataset, scores: &[Option<&[f64]>], watch: &Watch) -> Result<Vec<Vec<usize>>> {
    let (columns, lines): (Vec<usize>, Vec<&[f64]>) = (0..)
        .zip(scores)
        .filter_map(|(x, line)| Some((x, (*line)?)))
        .unzip();
    let weighted = Vec::from_iter(lines.iter().map(|line| data.weighted(line)));
    let mut best: Vec<Vec<(f64, usize)>> = vec![Vec::new(); scores.len()];
    for_each_product(&weighted, &lines, Pairs::Lower, watch, |i, j, product| {
        for (one, partner) in [(i, j), (j, i)] {
            let best = &mut best[columns[one]];
            let place = best.partition_point(|&(other, _)| other >= product.abs());
            if place < PARTNERS && i != j {
                best.insert(place, (product.abs(), columns[partner]));
                best.truncate(PARTNERS);
            }
        }
    })?;
    Ok(Vec::from_iter(
        best.iter()
            .map(|best| best.iter().map(|pair| pair.1).collect()),
    ))
}

/// Regresses one column on its partners, with each read in both ways: `lines` holds the scores and then the
/// values of each in turn. Returns for each how many nats a row the best fit with its values gains on
/// the best with its scores.
fn gains_of_values(lines: &[&[f64]], weights: &[f64], size: f64) -> Vec<f64> {
    // The first row and column are those of a constant.
    let mut products = [[0.0; LINES + 1]; LINES + 1];
    products[0][0] = weights.iter().sum();
    for (i, line) in (1..).zip(lines) {
        let weighted = Vec::from_iter(line.iter().zip(weights).map(|(v, w)| v * w));
        for (j, product) in (0..).zip(
            std::iter::once(dot(line, weights))
                .chain(lines[..i].iter().map(|other| dot(&weighted, other))),
        ) {
            (products[i][j], products[j][i]) = (product, product);
        }
    }
    let members = lines.len() / 2;
    let information = |choice: usize| {
        let line = |member: usize| 1 + 2 * member + (choice >> member & 1);
        let (mut left, own) = (products, line(0));
        sweep(&mut left, 0);
        let variance = left[own][own];
        (1..members).for_each(|member| sweep(&mut left, line(member)));
        -log((left[own][own] / variance).max(f64::EPSILON)) / 2.0
    };
    let fits = Vec::from_iter((0..1 << members).map(information));
    let best = |member: usize, reading: usize| {
        let matching = (0..fits.len()).filter(|choice| choice >> member & 1 == reading);
        matching.fold(0.0, |best, choice| fits[choice].max(best))
    };
    // Few rows may hold all of them, and those count for their share.
    let share = (products[0][0] / size).sqrt();
    Vec::from_iter((0..members).map(|member| share * (best(member, 1) - best(member, 0))))
}

/// Takes out of the `products` what line `k` explains.
fn sweep(products: &mut [[f64; LINES + 1]; LINES + 1], k: usize) {
    let pivot = products[k];
    for (row, cell) in products
        .iter_mut()
        .zip(pivot)
        .filter(|_| pivot[k] > VANISHED)
    {
        row.iter_mut()
            .zip(pivot)
            .for_each(|(product, other)| *product -= cell * other / pivot[k]);
    }
}

/// Returns a continuous column's standardised values, unless they are constant or have heavy tails.
fn light_tailed(column: &Column, data: &Dataset, size: f64) -> Option<Vec<f64>> {
    let Column::Continuous(values) = column else {
        return None;
    };
    let mut values = values.to_vec();
    standardise(&mut values, data.weights())?;
    let kurtosis = mean(values.len(), data.weights(), |row| values[row].powi(4));
    (kurtosis <= LIGHT_TAILS.max(size / DECIDING_ROWS)).then_some(values)
}
