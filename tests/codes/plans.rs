//! Nodes, time steps, and the dynamic frozen bits that follow from the nodes.

use rand::RngExt;
use softpolar::{Code, Construction, Dynamic, NodeKind};

use crate::oracle::{random_code, rng};

#[test]
fn table_ii_of_the_paper() {
    for (n, k, expected) in
        [(256, 85, [595, 121, 137]), (512, 256, [1278, 232, 259]), (1024, 512, [2558, 402, 450])]
    {
        let code = Code::builder(n, k).construction(Construction::PolarisationWeight);
        let steps = code.build().unwrap().plan().time_steps(4);
        assert_eq!([steps.so_scl, steps.fscl, steps.so_fscl], expected);
    }
}

#[test]
fn time_steps_of_the_5g_order() {
    for (n, k, expected) in [(256, 85, [115, 130]), (512, 256, [233, 260]), (1024, 512, [395, 442])]
    {
        let steps = Code::new(n, k).unwrap().plan().time_steps(4);
        assert_eq!([steps.fscl, steps.so_fscl], expected);
    }
}

fn first_match(frozen: &[bool]) -> Option<NodeKind> {
    let fits = |count: usize| frozen.iter().enumerate().all(|(i, &frozen)| frozen == (i < count));
    let kinds = [NodeKind::Rate0, NodeKind::Rate1, NodeKind::Repetition, NodeKind::Spc];
    let counts = [frozen.len(), 0, frozen.len() - 1, 1];
    kinds.into_iter().zip(counts).find(|(_, count)| fits(*count)).map(|(kind, _)| kind)
}

#[test]
fn nodes_are_the_largest_matches_and_cover_the_code() {
    let mut rng = rng(4);
    for round in 0..400 {
        let n = 2 << (round % 8);
        let payload = rng.random_range(1..=n);
        let code = random_code(&mut rng, n, payload, [0.0, 2.0, 100.0][round % 3]);
        let (frozen, mut next) = (code.frozen(), 0);
        for node in code.plan().nodes() {
            assert_eq!((node.start, node.start % node.len), (next, 0));
            next += node.len;
            assert_eq!(first_match(&frozen[node.start..next]), Some(node.kind));
            let is_free =
                |at: usize| !frozen[at] || code.constraints().iter().any(|rule| rule.0 == at);
            let uncertain =
                |&bit: &usize| frozen[bit] && (bit..n).any(|at| at & bit == bit && is_free(at));
            assert_eq!(node.frozen_after, (next..n).filter(uncertain).count());
            if let Some(parent) = frozen.chunks_exact(2 * node.len).nth(node.start / node.len / 2) {
                assert_eq!(first_match(parent), None);
            }
        }
        assert_eq!(next, n);
    }
}

#[test]
fn dynamic_bits_are_the_first_frozen_bits_of_each_node() {
    let constraints =
        |dynamic| Code::builder(32, 16).dynamic(dynamic).build().unwrap().constraints().to_vec();
    let targets =
        |dynamic| constraints(dynamic).iter().map(|(target, _)| *target).collect::<Vec<_>>();
    assert_eq!(targets(Dynamic::None), [0; 0]);
    assert_eq!(targets(Dynamic::Partial(1)), [8, 12, 16, 20, 24]);
    assert_eq!(targets(Dynamic::Partial(3)), [8, 9, 10, 12, 16, 17, 18, 20, 24]);
    assert_eq!(targets(Dynamic::Full), [6, 8, 9, 10, 12, 16, 17, 18, 20, 24]);
    assert_eq!(constraints(Dynamic::Full)[1], (8, vec![2, 3, 5, 6]));
}

/// The same flags must always mean the same code, whatever nodes the decoders learn. A line has N,
/// K, the construction, the rule, and the mask of the dynamic bits in hex, first bit highest.
#[test]
fn partial_masks_are_those_of_the_first_release() {
    let lines = include_str!("../data/partial-masks.txt").lines();
    assert_eq!(lines.clone().count(), 8);
    for line in lines {
        let [n, k, construction, dynamic, hex] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line} needs five fields");
        };
        let code = Code::builder(n.parse().unwrap(), k.parse().unwrap());
        let code =
            code.construction(construction.parse().unwrap()).dynamic(dynamic.parse().unwrap());
        let digit = |index: usize| u8::from_str_radix(&hex[index / 4..][..1], 16).unwrap();
        let expected = (0..4 * hex.len()).filter(|&index| digit(index) >> (3 - index % 4) & 1 == 1);
        let code = code.build().unwrap();
        assert!(code.constraints().iter().map(|(target, _)| *target).eq(expected), "{line}");
    }
}
