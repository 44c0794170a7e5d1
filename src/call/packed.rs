//! Bits with eight to a byte, the first bit highest.

/// Writes `bits` into `packed` from its bit `first` on. Earlier bits stay, and the last byte ends in
/// zeros.
pub fn pack(bits: &[u8], first: usize, packed: &mut [u8]) {
    let (head, bits) = bits.split_at((first.next_multiple_of(8) - first).min(bits.len()));
    for (at, &bit) in (first..).zip(head) {
        packed[at / 8] |= bit << (7 - at % 8);
    }
    let (octets, tail) = bits.as_chunks::<8>();
    let mut last = [0; 8];
    last[..tail.len()].copy_from_slice(tail);
    let octets = octets.iter().chain((!tail.is_empty()).then_some(&last));
    for (byte, &octet) in packed[first.div_ceil(8)..].iter_mut().zip(octets) {
        // The product gathers the lowest bit of every byte in its top byte.
        *byte = (u64::from_le_bytes(octet).wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8;
    }
}
