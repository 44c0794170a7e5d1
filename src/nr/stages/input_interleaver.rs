//! The interleaver of the downlink, which spreads the CRC bits among the payload (5.3.1.1).

/// Table 5.3.1.1-1.
const PATTERN: [u8; 164] = [
    0, 2, 4, 7, 9, 14, 19, 20, 24, 25, 26, 28, 31, 34, 42, 45, 49, 50, 51, 53, 54, 56, 58, 59, 61,
    62, 65, 66, 67, 69, 70, 71, 72, 76, 77, 81, 82, 83, 87, 88, 89, 91, 93, 95, 98, 101, 104, 106,
    108, 110, 111, 113, 115, 118, 119, 120, 122, 123, 126, 127, 129, 132, 134, 138, 139, 140, 1, 3,
    5, 8, 10, 15, 21, 27, 29, 32, 35, 43, 46, 52, 55, 57, 60, 63, 68, 73, 78, 84, 90, 92, 94, 96,
    99, 102, 105, 107, 109, 112, 114, 116, 121, 124, 128, 130, 133, 135, 141, 6, 11, 16, 22, 30,
    33, 36, 44, 47, 64, 74, 79, 85, 97, 100, 103, 117, 125, 131, 136, 142, 12, 17, 23, 37, 48, 75,
    80, 86, 137, 143, 13, 18, 38, 144, 39, 145, 40, 146, 41, 147, 148, 149, 150, 151, 152, 153,
    154, 155, 156, 157, 158, 159, 160, 161, 162, 163,
];

/// For each of `k` information positions, the bit of payload and CRC that it takes.
pub(crate) fn pattern(k: usize) -> impl Iterator<Item = usize> {
    PATTERN.iter().filter_map(move |&entry| usize::from(entry).checked_sub(PATTERN.len() - k))
}

/// Puts the K `bits` of payload and CRC into the order of the information positions.
#[inline(always)]
pub(crate) fn apply(bits: &mut [u8]) {
    let (mut aligned, mut ordered, mut next) = ([0; 256], [0; 256], 0u8);
    let skipped = PATTERN.len() - bits.len();
    aligned[skipped..PATTERN.len()].copy_from_slice(bits);
    // An entry that a short payload skips is overwritten by the next. A branch would be mispredicted.
    for entry in PATTERN.map(usize::from) {
        ordered[usize::from(next)] = aligned[entry];
        next += u8::from(entry >= skipped);
    }
    bits.copy_from_slice(&ordered[..bits.len()]);
}
