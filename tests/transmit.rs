//! What the 5G encoder allocates. The test is alone in its binary, so that it can count.

#[path = "common/allocations.rs"]
mod allocations;

use softpolar::nr::{Encoder, Transmission};

#[test]
fn no_encoder_allocates_not_even_the_first() {
    let lengths = [108, 216, 432, 864, 1728];
    let dcis =
        (1..=140).flat_map(|a| lengths.map(|e| Transmission::dci(a, e, (467 * a + e) as u16)));
    let ucis = (3..=1706).step_by(7).flat_map(|a| [a + 30, 16385].map(|e| Transmission::uci(a, e)));
    let all: Vec<_> = dcis.chain(ucis).chain([Transmission::pbch(5, 8)]).flatten().collect();
    assert!(all.len() > 1000);
    let (payload, mut sent) = (vec![1; 1706], vec![0; 16385]);
    let mut encode = |sizes: Transmission| {
        let encoder = Encoder::new(sizes).unwrap();
        encoder.encode(&payload[..sizes.a()], &mut sent[..sizes.e()]).unwrap();
        encoder
    };
    for &sizes in &all {
        assert_eq!(allocations::count(|| _ = encode(sizes)), 0, "{sizes:?}");
    }
    assert!(allocations::count(|| _ = encode(all[0]).codes()) > 0, "the count must see these");
}
