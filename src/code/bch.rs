//! The fields GF(2^m), and the narrow-sense BCH codes over them.

use super::matrix::Matrix;
use crate::error::{Error, Result};

/// A primitive polynomial for each m from 2 to 12. They are MATLAB's defaults.
const POLYNOMIALS: [usize; 11] = [7, 11, 19, 37, 67, 137, 285, 529, 1033, 2053, 4179];

/// The elements α^0, α^1 and so on of the field with `size` elements, each as the bits of a
/// polynomial in α. That is all of them but 0.
pub fn powers(size: usize) -> Option<Vec<usize>> {
    let polynomial = *POLYNOMIALS.get((size.ilog2() as usize).checked_sub(2)?)?;
    let next = |&power: &usize| Some((power << 1).min(power << 1 ^ polynomial));
    Some(std::iter::successors(Some(1), next).take(size - 1).collect())
}

/// The exponents j, 2j, 4j and so on, modulo the `order` of α. A binary polynomial with one of these
/// powers of α as a root has them all.
pub fn conjugates(j: usize, order: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(j), move |last| Some(2 * last % order).filter(|&next| next != j))
}

/// The parity checks of the code of length `n` with `k` message bits and `crc` CRC bits. Its first
/// bit is the highest power, and the last bit of an extended code makes the parity even.
pub fn checks(n: usize, k: usize, crc: usize) -> Result<Matrix> {
    let size = n.checked_next_power_of_two().filter(|size| size - n <= 1 && n >= 3);
    let Some(powers) = size.and_then(powers) else {
        return Err(Error::InvalidCode(format!(
            "a BCH code has N = 2^m - 1, or N = 2^m with a parity bit, from 3 to 4096; not {n}"
        )));
    };
    // Each designed distance adds the roots that are conjugate to one more odd power of α.
    let order = powers.len();
    let roots = (1..order).filter(|&j| conjugates(j, order).all(|other| other >= j));
    let codes: Vec<(usize, usize)> = roots
        .scan(order, |dimension, j| {
            *dimension -= conjugates(j, order).count();
            Some((j, *dimension))
        })
        .collect();
    let Some(last) = codes.iter().position(|code| Some(code.1) == k.checked_add(crc)) else {
        return Err(no_such_code(n, k, crc, codes.iter().map(|code| code.1)));
    };
    let mut checks = Matrix::of(n, (n > order).then_some(0..n));
    for &(j, _) in &codes[..=last] {
        for bit in 0..n.next_power_of_two().ilog2() {
            let element = |place: usize| powers[(order - 1 - place) * j % order];
            checks.push((0..order).filter(|&place| element(place) >> bit & 1 == 1));
        }
    }
    Ok(checks)
}

/// Lists the nearest two on each side, of the `dimensions` in descending order.
fn no_such_code(n: usize, k: usize, crc: usize, dimensions: impl Iterator<Item = usize>) -> Error {
    let all: Vec<usize> = dimensions.filter(|&all| all > crc).map(|all| all - crc).collect();
    let above = all.partition_point(|&other| other > k);
    let nearest = all[above.saturating_sub(2)..all.len().min(above + 2)].iter().rev();
    let nearest = nearest.map(usize::to_string).collect::<Vec<_>>().join(", ");
    let beside = if crc > 0 { format!(" beside {crc} CRC bits") } else { String::new() };
    let advice =
        if all.is_empty() { String::new() } else { format!("; the nearest are {nearest}") };
    Error::InvalidCode(format!("no BCH code of length {n} has K = {k}{beside}{advice}"))
}
