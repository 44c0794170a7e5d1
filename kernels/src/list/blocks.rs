//! Which LLRs the paths of a long code have in common.
//!
//! The paths of a list differ in a few decisions, and each of those changes only a small part of the
//! LLRs on an upper level. So a level is cut into *blocks*, and a block is computed and stored once
//! for all paths that would compute it from the same values. A *slot* is the index of one path among
//! those of all frames.

use super::lists::packed_len;
use crate::lane::limits::MOST_PATHS;

/// The positions in a block.
pub const BLOCK: usize = 256;

/// For each slot, the slot in which its path was before some subtree moved it.
pub type Sources = [u8; MOST_PATHS];

/// How to compute one block.
#[derive(Clone, Copy)]
pub struct Recipe {
    /// The two stored blocks of the level above.
    pub upper: u32,
    pub lower: u32,
    /// For g, the byte at which its partial sums begin.
    pub sums: u32,
}

/// What a right child takes from its left sibling.
#[derive(Clone, Copy)]
pub struct Left<'a> {
    /// The packed partial sums of one slot after another.
    pub sums: &'a [u8],
    pub sources: &'a Sources,
}

/// For one level: which stored block each slot has at each *place*, counted in blocks.
pub struct Blocks {
    /// By frame, then by place, then by path.
    indices: Vec<u32>,
    places: usize,
    list: usize,
}

impl Blocks {
    /// For a level of `len` positions. All paths of a frame start out with the same blocks.
    pub fn new(len: usize, frames: usize, list: usize) -> Self {
        let places = len / BLOCK;
        let indices = (0..frames * places * list).map(|at| (at / list) as u32).collect();
        Self { indices, places, list }
    }

    /// The stored block of each path of a `frame` at a `place`.
    #[inline]
    pub fn at(&self, frame: usize, place: usize) -> &[u32] {
        &self.indices[(frame * self.places + place) * self.list..][..self.list]
    }

    /// Makes this level a child of `parent` in the first `frames`: the right one if there is a
    /// `left`. `compute` gets the recipes of the different blocks, some at a time, with the index
    /// of the first. `recipes` is room for them.
    pub fn descend(
        &mut self,
        (parent, left): (&Self, Option<Left<'_>>),
        frames: usize,
        recipes: &mut Vec<Recipe>,
        compute: &mut dyn FnMut(usize, &[Recipe]),
    ) {
        let (list, places, mut done) = (self.list, self.places, 0);
        let stride = packed_len(places * BLOCK);
        recipes.clear();
        for (frame, own) in self.indices.chunks_exact_mut(places * list).take(frames).enumerate() {
            for (place, own) in own.chunks_exact_mut(list).enumerate() {
                let (upper, lower) = (parent.at(frame, place), parent.at(frame, places + place));
                match left {
                    None => {
                        let recipe = |path: usize| Recipe {
                            upper: upper[path],
                            lower: lower[path],
                            sums: 0,
                        };
                        share(own, recipe, |_| (), (done, recipes));
                    }
                    Some(Left { sums, sources }) => {
                        let recipe = |path: usize| {
                            let slot = frame * list + path;
                            let ancestor = usize::from(sources[slot]) & (list - 1);
                            let sums = (slot * stride + place * (BLOCK / 8)) as u32;
                            Recipe { upper: upper[ancestor], lower: lower[ancestor], sums }
                        };
                        let bits = |at: u32| sums[at as usize..].first_chunk::<{ BLOCK / 8 }>();
                        share(own, recipe, bits, (done, recipes));
                    }
                }
                if recipes.len() + list > recipes.capacity() {
                    compute(done, recipes);
                    done += recipes.len();
                    recipes.clear();
                }
            }
        }
        compute(done, recipes);
    }
}

/// Writes the index of each path's block at one place, and lists a recipe for each different block.
/// `bits` looks up partial sums. The level's first `done` recipes are no longer listed.
#[inline(always)]
fn share<B: PartialEq>(
    indices: &mut [u32],
    recipe: impl Fn(usize) -> Recipe,
    bits: impl Fn(u32) -> B,
    (done, recipes): (usize, &mut Vec<Recipe>),
) {
    let key = |recipe: &Recipe| (recipe.upper, recipe.lower, bits(recipe.sums));
    // Most paths have the block of the first.
    let (first, usual) = (recipes.len(), key(&recipe(0)));
    recipes.push(recipe(0));
    indices.fill((done + first) as u32);
    for (path, index) in indices.iter_mut().enumerate().skip(1) {
        let recipe = recipe(path);
        let own = key(&recipe);
        if own != usual {
            let known = (first + 1..recipes.len()).find(|&at| key(&recipes[at]) == own);
            *index = (done + known.unwrap_or(recipes.len())) as u32;
            if known.is_none() {
                recipes.push(recipe);
            }
        }
    }
}

#[test]
fn only_the_blocks_that_differ_are_computed_again() {
    let (len, list) = (4 * BLOCK, 4);
    let [root, mut right, mut left] = [2 * len, len, len / 2].map(|len| Blocks::new(len, 1, list));
    // Paths 1 and 3 have the same partial sums, which differ from those of the others in block 2.
    let mut sums = vec![0; list * packed_len(len)];
    [1, 3].iter().for_each(|path| sums[path * packed_len(len) + 2 * BLOCK / 8 + 5] = 1);
    let computed = |child: &mut Blocks, parent: (&Blocks, Option<Left<'_>>)| {
        // With so little room, the recipes come in several parts.
        let (mut all, room) = (Vec::new(), &mut Vec::with_capacity(list + 1));
        child.descend(parent, 1, room, &mut |first, recipes| {
            assert_eq!(first, all.len());
            all.extend(recipes.iter().map(|recipe| (recipe.upper, recipe.lower)));
        });
        all
    };
    let by_g = computed(&mut right, (&root, Some(Left { sums: &sums, sources: &[0; _] })));
    assert_eq!(by_g, [(0, 4), (1, 5), (2, 6), (2, 6), (3, 7)]);
    assert_eq!([right.at(0, 2), right.at(0, 3)], [[2, 3, 2, 3], [4; 4]]);
    assert_eq!(computed(&mut left, (&right, None)), [(0, 2), (0, 3), (1, 4)]);
    assert_eq!([left.at(0, 0), left.at(0, 1)], [[0, 1, 0, 1], [2; 4]]);
}
