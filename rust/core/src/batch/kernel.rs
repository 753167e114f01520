//! Labelling each graph of a table, on many threads.

use std::ops::Range;

use super::column::Column;
use super::groups::Groups;
use super::numbering::{NoSource, Numbered};
use super::summary::Summary;
use crate::graph::Name;
use crate::label::mask_of;
use crate::run::parallel_map;
use crate::{Error, Limit, Result, Watch};

/// The rows that one task takes: enough to be worth a thread.
const ROWS_PER_TASK: usize = 8192;

/// Why one graph has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault<'a> {
    /// Each node is a parent of the next, and the last of the first.
    Cycle(Vec<Name<'a>>),
    /// A row has no source. This is its target.
    NoSource(Option<Name<'a>>),
    /// The graph or its class is too large.
    Limit(Limit),
}

/// The answers for a table. They do not depend on the number of threads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answers<'a, T> {
    /// For each row, whether its edge is compelled. `None` if it has no target, or its graph a fault.
    pub compelled: Vec<Option<bool>>,
    /// For each graph, in the order of its first row.
    pub graphs: Vec<Result<T, Fault<'a>>>,
}

/// Labels each row, given the columns of the sources and the targets. A repeated row is one edge, and
/// one without a target declares a node. An empty text counts as missing.
///
/// # Errors
/// If `watch` is stopped.
pub fn label<'a>(
    groups: &Groups,
    ends: [&'a dyn Column; 2],
    jobs: usize,
    watch: &Watch,
) -> Result<Answers<'a, ()>> {
    answer(groups, ends, jobs, watch, |graph| {
        Ok((mask_of(graph.names().len(), &graph.edges)?, ()))
    })
}

/// As [`label`], with a [`Summary`] of each graph.
pub fn summarize<'a>(
    groups: &Groups,
    ends: [&'a dyn Column; 2],
    jobs: usize,
    watch: &Watch,
) -> Result<Answers<'a, Summary>> {
    answer(groups, ends, jobs, watch, |graph| {
        let mask = mask_of(graph.names().len(), &graph.edges)?;
        let summary = Summary::new(graph, &mask, watch)?;
        Ok((mask, summary))
    })
}

/// Does `work` on each graph. It gives the label of each edge, and whatever else is wanted.
fn answer<'a, T: Send>(
    groups: &Groups,
    ends: [&'a dyn Column; 2],
    jobs: usize,
    watch: &Watch,
    work: impl Fn(&Numbered) -> Result<(Vec<bool>, T)> + Sync + Send,
) -> Result<Answers<'a, T>> {
    // The labels of a task are in the order of its graphs, and then of their rows.
    let do_task = |task: Range<u32>| {
        let (mut graph, mut labels, mut graphs) = (Numbered::default(), Vec::new(), Vec::new());
        for runs in task.map(|number| &groups.runs[number]) {
            watch.check()?;
            let end = labels.len() + runs.iter().map(|run| run.rows().len()).sum::<usize>();
            graphs.push(match graph.read(runs, ends).map(|()| work(&graph)) {
                Ok(Ok((mask, result))) => {
                    extend_by_row(&mut labels, mask, &graph.lone_rows);
                    Ok(result)
                }
                Ok(Err(error)) => Err(fault(error, graph.names())?),
                Err(NoSource(target)) => Err(Fault::NoSource(target)),
            });
            labels.resize(end, None);
        }
        Ok((labels, graphs))
    };
    let tasks = tasks(groups);
    let mut answers = Answers {
        compelled: vec![None; groups.rows],
        graphs: Vec::with_capacity(groups.runs.len()),
    };
    for (task, done) in tasks.iter().zip(parallel_map(jobs, tasks.clone(), do_task)) {
        let (labels, graphs) = done?;
        let mut rest = &labels[..];
        for run in task.clone().flat_map(|number| &groups.runs[number]) {
            let (own, later) = rest.split_at(run.rows().len());
            answers.compelled[run.rows()].copy_from_slice(own);
            rest = later;
        }
        answers.graphs.extend(graphs);
    }
    Ok(answers)
}

/// Shares out the graphs by their rows, so that a large one is a task by itself.
fn tasks(groups: &Groups) -> Vec<Range<u32>> {
    let (mut tasks, mut start, mut rows) = (Vec::new(), 0, 0);
    let count = groups.runs.len() as u32;
    for graph in 0..count {
        rows += groups.runs[graph]
            .iter()
            .map(|run| run.rows().len())
            .sum::<usize>();
        if rows >= ROWS_PER_TASK || graph + 1 == count {
            tasks.push(start..graph + 1);
            (start, rows) = (graph + 1, 0);
        }
    }
    tasks
}

/// Appends the labels of a graph's edges, with `None` at each of its `lone_rows`.
fn extend_by_row(labels: &mut Vec<Option<bool>>, mask: Vec<bool>, lone_rows: &[usize]) {
    let (start, mut mask) = (labels.len(), mask.into_iter().map(Some));
    for row in lone_rows {
        labels.extend(mask.by_ref().take(start + row - labels.len()));
        labels.push(None);
    }
    labels.extend(mask);
}

/// Returns an error as the fault of one graph, unless it concerns them all.
fn fault<'a>(error: Error, names: &[Name<'a>]) -> Result<Fault<'a>> {
    match error {
        Error::Cycle(cycle) => {
            let named = cycle.iter().map(|&node| names[node as usize]);
            Ok(Fault::Cycle(named.collect()))
        }
        Error::Limit(limit) => Ok(Fault::Limit(limit)),
        other => Err(other),
    }
}
