//! Where the rows of each level lie. A level holds the LLRs of one subtree at a time.

/// Where the level of `len` rows begins. Without the gaps, a child's rows and its parent's would
/// share cache sets, and a large f would take nearly twice as long.
#[inline(always)]
pub fn place(len: usize) -> usize {
    len + len / 16
}

/// The rows of a child of `len` rows, and those of its parent.
#[inline(always)]
pub fn child_and_parent<V>(rows: &mut [V], len: usize) -> (&mut [V], &mut [V]) {
    let (below, parent) = rows.split_at_mut(place(2 * len));
    (&mut below[place(len)..][..len], parent)
}

/// The same for a grandchild of `len` rows.
#[inline(always)]
pub fn three_levels<V>(rows: &mut [V], len: usize) -> (&mut [V], &mut [V], &[V]) {
    let (below, parent) = rows.split_at_mut(place(4 * len));
    let (below, child) = below.split_at_mut(place(2 * len));
    (&mut below[place(len)..][..len], child, parent)
}
