//! Partial ancestral graphs (PAGs), against the lists of MAGs that they stand for.

mod common;

use std::sync::LazyLock;

use common::classes::random_dag;
use common::graph::{Graph, verdict};
use common::mags::{dag_of, is_visible, mag_classes, mag_of, shared_mark};
use common::sets::{Set, ordered_pairs, pairs, set_of, sets_without};
use compelled_core::class::Verdict;
use compelled_core::hidden::{EdgeKind, Mark, MarkRule, Members, Pag, PagEdge};
use compelled_core::run::random;
use compelled_core::{Edge, Node, Watch};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

/// A PAG as the core finds it, beside its members by brute force.
struct Case {
    pag: Pag,
    members: Vec<Graph>,
}

/// Every skeleton on four nodes, and random ones on five and six.
fn skeletons() -> impl Iterator<Item = (Node, Vec<Edge>)> {
    let all = (0..64).map(|bits| {
        let chosen = (0..).zip(pairs(4)).filter(|(i, _)| bits >> i & 1 == 1);
        (4, Vec::from_iter(chosen.map(|(_, pair)| pair)))
    });
    all.chain((0..24).map(|seed| {
        let n = 5 + seed % 2;
        let mut skeleton = Vec::from_iter(pairs(n));
        skeleton.shuffle(&mut random(seed.into(), 0));
        (n, skeleton[..6 + seed as usize % 3].to_vec())
    }))
}

/// Every class on those skeletons.
fn cases() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let case = |members: Vec<Graph>| {
            let mag = members
                .choose(&mut random(members.len() as u64, 0))
                .unwrap();
            let pag = pag_of(&dag_of(mag, &[]), mag.n());
            Case { pag, members }
        };
        let classes = skeletons().flat_map(|(n, skeleton)| mag_classes(n, &skeleton));
        classes.map(case).collect()
    });
    &CASES
}

fn pag_of(dag: &Graph, observed: Node) -> Pag {
    let latents = Vec::from_iter(observed..dag.n());
    Pag::of_dag(&dag.to_dag(), &latents, &Watch::default()).unwrap()
}

fn one_member(members: &Members, n: Node) -> Graph {
    let arrowheads = members.one().flat_map(|edge| match edge {
        (x, EdgeKind::Directed, y) => vec![(x, y)],
        (x, EdgeKind::Bidirected, y) => vec![(x, y), (y, x)],
        _ => panic!("a MAG has the edge {edge:?}"),
    });
    Graph::new(n, &Vec::from_iter(arrowheads))
}

/// The edges that have the marks which `members` share.
fn shared_edges(members: &[Graph]) -> Vec<PagEdge> {
    let edge = |(x, y): Edge| {
        let kind = match (shared_mark(members, (y, x))?, shared_mark(members, (x, y))?) {
            (Mark::Tail, _) => EdgeKind::Directed,
            (Mark::Circle, Mark::Arrow) => EdgeKind::PartlyDirected,
            (Mark::Circle, Mark::Circle) if x < y => EdgeKind::Nondirected,
            (Mark::Arrow, Mark::Arrow) if x < y => EdgeKind::Bidirected,
            _ => return None,
        };
        Some((x, kind, y))
    };
    ordered_pairs(members[0].n()).filter_map(edge).collect()
}

#[test]
fn the_oracle_finds_the_known_numbers_of_mags_and_classes_on_four_nodes() {
    let small = || cases().iter().filter(|case| case.members[0].n() == 4);
    let mags: usize = small().map(|case| case.members.len()).sum();
    assert_eq!((mags, small().count()), (2492, 248));
}

#[test]
fn the_mag_of_a_dag_joins_the_pairs_that_no_observed_set_separates() {
    for seed in 0..400 {
        let dag = Graph::of(&random_dag(&mut random(seed, 0), 8, 0.35, 0.0));
        let observed = 5 + seed as Node % 2;
        let mag = one_member(pag_of(&dag, observed).members().unwrap(), observed);
        assert_eq!(
            mag,
            mag_of(&dag, observed),
            "{observed} observed in {dag:?}"
        );
    }
}

#[test]
fn the_marks_of_a_pag_are_those_that_all_equivalent_mags_share() {
    for Case { pag, members } in cases() {
        for (x, y) in ordered_pairs(members[0].n()) {
            assert_eq!(
                pag.mark(x, y),
                shared_mark(members, (x, y)),
                "{x}, {y} in {:?}",
                members[0]
            );
        }
    }
}

#[test]
fn the_marks_alone_give_a_member_of_the_whole_class() {
    let watch = &Watch::default();
    for Case { members, .. } in cases() {
        let n = members[0].n();
        let pag = Pag::new(n as usize, &shared_edges(members), watch).unwrap();
        let found = pag.members().unwrap();
        assert!(members.contains(&one_member(found, n)), "{:?}", members[0]);
        assert_eq!(found.is_whole_class(watch), Ok(true), "{:?}", members[0]);
    }
}

#[test]
fn marks_from_knowledge_give_a_member_that_has_them_and_no_false_verdict() {
    let (watch, random) = (&Watch::default(), &mut random(0, 1));
    for case in cases() {
        let (truth, mut members) = (case.members.choose(random).unwrap(), case.members.clone());
        for end in ordered_pairs(truth.n()).filter(|_| random.random_bool(0.25)) {
            members.retain(|member| member.points(end) == truth.points(end));
        }
        let edges = shared_edges(&members);
        let pag = Pag::new(truth.n() as usize, &edges, watch).unwrap();
        let found = pag
            .members()
            .unwrap_or_else(|flaw| panic!("{flaw:?} in {edges:?}"));
        assert!(members.contains(&one_member(found, truth.n())), "{edges:?}");
        assert_eq!(
            found.is_whole_class(watch),
            Ok(members == case.members),
            "{edges:?}"
        );
        for (x, y) in ordered_pairs(truth.n()) {
            let expected = verdict(&members, |member| member.causes((x, y)));
            let claimed = found.causes(y, watch).unwrap()[x as usize];
            assert!(
                [expected, Verdict::Possible].contains(&claimed),
                "{x}, {y} in {edges:?}"
            );
        }
    }
}

#[test]
fn any_marks_have_a_member_just_when_some_mag_keeps_them_and_adds_no_v_structure() {
    use EdgeKind::{Bidirected, Directed, Nondirected, PartlyDirected};

    let random = &mut random(0, 2);
    let (mut fitting, mut flawed) = (0, 0);
    for on_skeleton in cases().chunk_by(|a, b| a.members[0].skeleton() == b.members[0].skeleton()) {
        let (n, skeleton) = (
            on_skeleton[0].members[0].n(),
            on_skeleton[0].members[0].skeleton(),
        );
        for _ in 0..40 {
            let edges = Vec::from_iter(skeleton.iter().map(|&(x, y)| {
                let kind = *[Directed, PartlyDirected, Nondirected, Bidirected]
                    .choose(random)
                    .unwrap();
                if random.random() {
                    (x, kind, y)
                } else {
                    (y, kind, x)
                }
            }));
            let pag = Pag::new(n as usize, &edges, &Watch::default()).unwrap();
            let is_arrowhead = |x, y| pag.mark(x, y) == Some(Mark::Arrow);
            let fits = |mag: &Graph| {
                let keeps = |(x, y)| {
                    pag.mark(x, y) == Some(Mark::Circle) || mag.points((x, y)) == is_arrowhead(x, y)
                };
                let is_marked = |&(x, y, z): &_| is_arrowhead(x, y) && is_arrowhead(z, y);
                ordered_pairs(n).all(keeps) && mag.v_structures().iter().all(is_marked)
            };
            let mags = on_skeleton.iter().flat_map(|case| &case.members);
            let members = Vec::from_iter(mags.filter(|mag| fits(mag)));
            match pag.members() {
                Ok(found) => {
                    assert!(members.contains(&&one_member(found, n)), "{edges:?}");
                    fitting += 1;
                }
                Err(flaw) => {
                    assert_eq!(members.first(), None, "{flaw:?} in {edges:?}");
                    flawed += 1;
                }
            }
        }
    }
    assert!(fitting > 300 && flawed > 300, "{fitting} and {flawed}");
}

#[test]
fn a_cause_is_definite_possible_or_impossible_as_in_the_members() {
    let watch = &Watch::default();
    for Case { pag, members } in cases() {
        let found = pag.members().unwrap();
        for (x, y) in ordered_pairs(members[0].n()) {
            let expected = verdict(members, |member| member.causes((x, y)));
            let (causes, effects) = (found.causes(y, watch), found.effects(x, watch));
            assert_eq!(
                causes.unwrap()[x as usize],
                expected,
                "{x}, {y} in {:?}",
                members[0]
            );
            assert_eq!(
                effects.unwrap()[y as usize],
                expected,
                "{x}, {y} in {:?}",
                members[0]
            );
        }
    }
}

#[test]
fn an_arrow_is_visible_when_no_member_can_have_a_latent_confounder_of_its_ends() {
    for Case { pag, members } in cases().iter().step_by(3) {
        for (x, y) in ordered_pairs(members[0].n()) {
            let found = pag
                .visible_parents(y)
                .iter()
                .any(|&(parent, _)| parent == x);
            let expected = members.iter().all(|member| is_visible(member, (x, y)));
            assert_eq!(found, expected, "{x}, {y} in {:?}", members[0]);
        }
    }
}

/// Whether `set` is valid in the DAG of `mag`, also with a latent confounder on an invisible arrow from `x`.
fn is_adjustment_set(mag: &Graph, (x, y): Edge, set: Set) -> bool {
    let is_valid = |confounded: &[Edge]| dag_of(mag, confounded).is_adjustment_set((x, y), set);
    let mut arrows = (0..mag.n())
        .map(|z| (x, z))
        .filter(|&arrow| mag.has_arrow(arrow));
    is_valid(&[]) && arrows.all(|arrow| is_valid(&[arrow]) || is_visible(mag, arrow))
}

#[test]
fn a_pag_has_an_adjustment_set_just_when_some_set_is_valid_in_every_member() {
    let mut adjusted = 0;
    for Case { pag, members } in cases().iter().step_by(5) {
        let n = members[0].n();
        for (x, y) in ordered_pairs(n) {
            let may_cause = members.iter().any(|member| member.causes((x, y)));
            let is_valid = |set| {
                may_cause
                    && members
                        .iter()
                        .all(|mag| is_adjustment_set(mag, (x, y), set))
            };
            let found = pag
                .members()
                .unwrap()
                .adjustment_set(x, y, &Watch::default())
                .unwrap();
            let is_right = match &found {
                Some(set) => is_valid(set_of(set)),
                None => !sets_without(n, set_of(&[x, y])).any(is_valid),
            };
            assert!(is_right, "{found:?} for {x} on {y} in {:?}", members[0]);
            adjusted += usize::from(found.is_some());
        }
    }
    assert!(adjusted > 100, "{adjusted}");
}

#[test]
fn each_mark_has_reasons_whose_premises_are_shared_marks_with_reasons_of_their_own() {
    let mut rules = Vec::new();
    for Case { pag, members } in cases() {
        for (x, y) in members[0].skeleton() {
            let steps = pag
                .members()
                .unwrap()
                .reasons(x, y, &Watch::default())
                .unwrap();
            let mut proven = Vec::new();
            for step in steps.iter().cycle().take(steps.len().pow(2)) {
                if step.because.iter().all(|premise| proven.contains(premise)) {
                    proven.push(step.end);
                }
            }
            for end in [(x, y), (y, x)] {
                let is_shared = shared_mark(members, end) != Some(Mark::Circle);
                assert_eq!(
                    proven.contains(&end),
                    is_shared,
                    "{steps:?} in {:?}",
                    members[0]
                );
            }
            for step in steps {
                assert_eq!(Some(step.mark), shared_mark(members, step.end));
                if !rules.contains(&step.rule) {
                    rules.push(step.rule);
                }
            }
        }
    }
    // The cases call on all seven rules that need no knowledge.
    assert!(
        rules.len() == 7 && !rules.contains(&MarkRule::Knowledge),
        "{rules:?}"
    );
}
