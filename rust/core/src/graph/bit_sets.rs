//! Small sets as bits, and tables with an entry for each subset.

/// A set of at most 32 nodes or candidates.
pub type Set = u32;

/// The members of `set`, ascending.
#[inline]
pub fn members(mut set: Set) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros());
        set &= set.wrapping_sub(1);
        member
    })
}

/// Returns the set of `nodes`.
pub fn set_of(nodes: impl IntoIterator<Item = u32>) -> Set {
    nodes.into_iter().fold(0, |set, node| set | 1 << node)
}

/// Drops the place of `member` from `set`, so that the higher members move down.
#[inline]
pub fn squeeze(set: Set, member: u32) -> Set {
    let below = (1 << member) - 1;
    set & below | set >> 1 & !below
}

/// Undoes [`squeeze`], leaving `member` out.
#[inline]
pub fn spread(set: Set, member: u32) -> Set {
    let below = (1 << member) - 1;
    set & below | (set & !below) << 1
}

/// Visits the entries of each set without `member` and with it, in ascending order.
#[inline]
pub fn for_each_pair<T>(table: &mut [T], member: u32, mut visit: impl FnMut(&mut T, &mut T)) {
    for block in table.chunks_exact_mut(2 << member) {
        let (without, with) = block.split_at_mut(1 << member);
        without.iter_mut().zip(with).for_each(|(a, b)| visit(a, b));
    }
}

/// Returns the subsets of `0..n`, grouped by size.
pub fn by_size(n: usize) -> Vec<Vec<Set>> {
    let mut levels = vec![Vec::new(); n + 1];
    for set in 0..(1 as Set) << n {
        levels[set.count_ones() as usize].push(set);
    }
    levels
}
