//! What identifies a class: within one program, equality; between programs, a fingerprint.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::Write;

use sha2::{Digest, Sha256};

use super::EquivalenceClass;
use crate::graph::{Name, Value, ranks};
use crate::{Edge, Node};

/// The SHA-256 of a class's named nodes and arrows. It is the same in every process and release,
/// and is shown as 64 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint(pub [u8; 32]);

impl Fingerprint {
    /// The 64 digits, in ASCII.
    pub fn digits(&self) -> [u8; 64] {
        let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble & 15)];
        std::array::from_fn(|at| digit(self.0[at / 2] >> (4 - 4 * (at % 2))))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&String::from_utf8_lossy(&self.digits()))
    }
}

/// Spells nodes as a fingerprint takes them. Users have stored the results, so this never changes.
#[derive(Debug, Default)]
pub struct Spelling(pub Vec<u8>);

impl Spelling {
    /// Adds an integer or a text.
    #[inline]
    pub fn name(&mut self, name: Name) {
        match name.value() {
            Value::Integer(integer) => {
                let sign = if integer < 0 { "-" } else { "" };
                self.number(format_args!("{sign}{:x}/1", integer.abs()), "0/1");
            }
            Value::Text(text) => {
                // `write!` would take longer than all else that is done to a typical name.
                let digit = |number: usize| b'0' + number as u8;
                match text.len() {
                    len @ ..10 => self.0.extend([b's', digit(len), b':']),
                    len @ ..100 => self
                        .0
                        .extend([b's', digit(len / 10), digit(len % 10), b':']),
                    len => self.0.extend(format!("s{len}:").bytes()),
                }
                self.0.extend_from_slice(text);
            }
        }
    }

    /// Adds any number. Each part is a hexadecimal fraction in lowest terms, `inf` or `-inf`.
    pub fn number(&mut self, real: impl fmt::Display, imaginary: impl fmt::Display) {
        write!(self.0, "n{real},{imaginary};").expect("a vector takes all bytes");
    }

    /// Adds a tuple of whatever `items` adds.
    pub fn tuple<T>(&mut self, items: impl FnOnce(&mut Self) -> T) -> T {
        self.0.push(b'(');
        let result = items(self);
        self.0.push(b')');
        result
    }
}

impl EquivalenceClass {
    /// Identifies the class whose node `x` is called `names[x]`, whatever the ids and the member.
    ///
    /// # Panics
    /// Unless there is a name for each node.
    ///
    /// ```
    /// # use compelled_core::{Dag, EquivalenceClass};
    /// let class = EquivalenceClass::of(Dag::new(2, &[(0, 1)])?);
    /// assert_eq!(class.fingerprint(&["rain", "wet"]), class.fingerprint(&["wet", "rain"]));
    /// assert_ne!(class.fingerprint(&["rain", "wet"]), class.fingerprint(&[1, 2]));
    /// # Ok::<(), compelled_core::Error>(())
    /// ```
    pub fn fingerprint<'a>(&self, names: &[impl Into<Name<'a>> + Copy]) -> Fingerprint {
        let (nodes, positions) = spell(names);
        self.spelled_fingerprint(&nodes.0, &positions)
    }

    /// As [`fingerprint`](Self::fingerprint), for nodes of any kind. It takes the [`Spelling`]
    /// of their sorted tuple, and each node's position in that.
    pub fn spelled_fingerprint(&self, nodes: &[u8], positions: &[u32]) -> Fingerprint {
        assert_eq!(positions.len(), self.member.node_count(), "a name for each");
        Arcs::new(self.member.edges(), &self.compelled, positions).fingerprint(nodes)
    }
}

/// Returns the spelling of the sorted tuple of `names`, and the position of each in that.
pub(crate) fn spell<'a>(names: &[impl Into<Name<'a>> + Copy]) -> (Spelling, Vec<u32>) {
    let name = |node: Node| names[node as usize].into();
    let sorted = Name::order(names.len() as Node, name);
    let mut spelling = Spelling(Vec::with_capacity(24 * names.len() + 2));
    spelling.tuple(|tuple| sorted.iter().for_each(|&node| tuple.name(name(node))));
    (spelling, ranks(&sorted))
}

/// The arrows that occur in some member, between the positions of their ends: sorted, and each once.
pub(crate) struct Arcs(Vec<[u8; 8]>);

impl Arcs {
    /// Takes the edges of a member, which may repeat, and their labels.
    pub fn new(edges: &[Edge], compelled: &[bool], positions: &[u32]) -> Self {
        let position = |node: Node| u64::from(positions[node as usize]);
        let (mut arcs, mut count) = (vec![0; 2 * edges.len()], 0);
        for (&(x, y), &compelled) in edges.iter().zip(compelled) {
            arcs[count] = position(x) << 32 | position(y);
            arcs[count + 1] = position(y) << 32 | position(x);
            count += 2 - usize::from(compelled);
        }
        arcs.truncate(count);
        arcs.sort_unstable();
        arcs.dedup();
        Self(
            arcs.into_iter()
                .map(|arc| arc.rotate_left(32).to_le_bytes())
                .collect(),
        )
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn fingerprint(&self, nodes: &[u8]) -> Fingerprint {
        let hasher = Sha256::new_with_prefix("compelled 1\n").chain_update(nodes);
        Fingerprint(hasher.chain_update(self.0.as_flattened()).finalize().into())
    }
}

/// Two classes are equal if they have the same nodes and the same members.
impl PartialEq for EquivalenceClass {
    fn eq(&self, other: &Self) -> bool {
        self.member.node_count() == other.member.node_count() && self.arcs() == other.arcs()
    }
}

impl Eq for EquivalenceClass {}

impl Hash for EquivalenceClass {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.member.node_count(), self.arcs()).hash(state);
    }
}
