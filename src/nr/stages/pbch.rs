//! The payload of PBCH: its interleaving (7.1.1) and its scrambling (7.1.2).
//!
//! A message has the 24 bits of the transport block, of which bits 1 to 6 are the top of the system
//! frame number. Then come its four lowest bits, the half frame, and three bits that depend on L_max.

/// The bits of a message.
pub const BITS: usize = 32;

/// Where the bits of the system frame number lie in a message, the highest first.
pub const FRAME_NUMBER: [usize; 10] = [1, 2, 3, 4, 5, 6, 24, 25, 26, 27];

/// Table 7.1.1-1.
const G: [u8; BITS] = [
    16, 23, 18, 17, 8, 30, 10, 6, 24, 7, 0, 5, 3, 2, 1, 4, 9, 11, 12, 13, 14, 15, 19, 20, 21, 22,
    25, 26, 27, 28, 29, 31,
];

/// The place of a bit of the message among those that enter the CRC.
fn place(bit: usize) -> usize {
    let rank = match bit {
        0 => 14,
        1..=6 => bit - 1,
        7..=23 => bit + 8,
        _ => bit - 18,
    };
    G[rank].into()
}

/// The scrambling of one cell.
#[derive(Clone, Copy, Debug)]
pub struct Scrambling {
    /// For each v, a bit for each place, set where the payload is inverted.
    masks: [u32; 4],
}

impl Scrambling {
    pub fn new(cell_id: u16, lmax: u8) -> Self {
        // The Gold sequence of TS 38.211, 5.2.1. A register holds its next 31 bits, and its taps let
        // it make up to 28 new ones at once.
        let (mut first, mut second) = (1u64, u64::from(cell_id));
        let mut advance = |count: u32| {
            let sequence = first ^ second;
            let new = |sum: u64| (sum & ((1 << count) - 1)) << 31;
            first = (first | new(first ^ first >> 3)) >> count;
            second = (second | new(second ^ second >> 1 ^ second >> 2 ^ second >> 3)) >> count;
            sequence as u32 & 1
        };
        (0..1600 / 25).for_each(|_| _ = advance(25));
        // The bits that make v, the half frame and the index of the block stay as they are.
        // The last bits of the message hold what the index has beyond its three lowest.
        let index_bits = usize::from(lmax).next_power_of_two().ilog2().saturating_sub(3) as usize;
        let clear = [25, 26, 28].into_iter().chain(BITS - index_bits..BITS);
        let clear = clear.fold(0u32, |mask, bit| mask | 1 << place(bit));
        let scrambled = || (0..BITS).filter(|place| clear >> place & 1 == 0);
        Self {
            masks: [(); 4].map(|()| scrambled().fold(0, |mask, place| mask | advance(1) << place)),
        }
    }

    /// The bits that enter the CRC.
    pub fn scramble(self, message: &[u8]) -> [u8; BITS] {
        let (mask, mut payload) =
            (self.masks[usize::from(2 * message[25] + message[26])], [0; BITS]);
        for (bit, &value) in message.iter().enumerate() {
            payload[place(bit)] = value ^ (mask >> place(bit) & 1) as u8;
        }
        payload
    }

    /// Puts `values`, one for each bit of the `payload`, into the order of the message. Those of
    /// inverted bits go through `invert`.
    pub fn undo<T: Copy>(self, payload: &[u8], values: &mut [T], invert: impl Fn(T) -> T) {
        let mask = self.masks[usize::from(2 * payload[place(25)] + payload[place(26)])];
        let ordered: [T; BITS] = std::array::from_fn(|bit| {
            let value = values[place(bit)];
            if mask >> place(bit) & 1 == 1 { invert(value) } else { value }
        });
        values.copy_from_slice(&ordered);
    }

    /// Turns the bits that entered the CRC into the message.
    pub fn unscramble(self, payload: &mut [u8]) {
        let scrambled: [u8; BITS] = std::array::from_fn(|bit| payload[bit]);
        self.undo(&scrambled, payload, |bit| bit ^ 1);
    }
}
