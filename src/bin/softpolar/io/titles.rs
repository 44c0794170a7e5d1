//! What the lines above a table say about it: whether one holds a row of data, or puts the columns
//! in another order.

/// What the rows of a table are. It decides what must never be passed over as a title.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Rows {
    /// Frames of LLRs.
    #[default]
    Numbers,
    /// Frames of bits, or the rows of a matrix.
    Bits,
    /// A target and its sources.
    Constraints,
    /// The bits of one check of a GLDPC code.
    Checks,
    /// The parts of one list. Its length is known, so a lost part is noticed.
    Parts,
    /// The same for scores, where only their spelling can show a misreading.
    Scores,
}

/// How programs and people write a value that they lack.
const MISSING: [&str; 6] = ["na", "n/a", "#n/a", "nan", "null", "none"];

impl Rows {
    /// The length of the longest row that may hide among the words of a `line`, as in `m = 0110`.
    pub fn hidden_in(self, line: &str) -> usize {
        let line = line.to_lowercase();
        let words = line.split(|c: char| !c.is_alphanumeric() && !".+-/#".contains(c));
        let words = words.filter(|word| word.contains(char::is_alphanumeric));
        let longest = |values: &dyn Fn(&str) -> usize| {
            let runs = words.clone().scan(0, |run, word| {
                *run = match values(word) {
                    0 => 0,
                    more => *run + more,
                };
                Some(*run)
            });
            runs.max().unwrap_or(0)
        };
        match self {
            Self::Numbers | Self::Checks => {
                longest(&|word| usize::from(word.parse::<f64>().is_ok() || MISSING.contains(&word)))
            }
            Self::Bits => {
                // A shorter run that touches a letter is part of a name, as in `b10`.
                let touching =
                    line.split(|c| c != '0' && c != '1').map(str::len).filter(|&len| len >= 4);
                touching.fold(longest(&bits_in), usize::max)
            }
            Self::Constraints => indices_in(&line.replace("n/a", "na")),
            Self::Parts | Self::Scores => 0,
        }
    }

    /// The fewest values that make a row, in a table whose rows have this `width`.
    pub fn shortest(self, width: usize) -> usize {
        if self == Self::Constraints { 2 } else { width }
    }
}

fn bits_in(word: &str) -> usize {
    match word {
        _ if word.bytes().all(|byte| byte | 1 == b'1') => word.len(),
        "true" | "false" | "0.0" | "1.0" => 1,
        _ => usize::from(MISSING.contains(&word)),
    }
}

/// The words that may be indices of u, such as `8`, `u8` and `u_8`. Sizes such as `N = 16` are none,
/// and neither are dates.
fn indices_in(line: &str) -> usize {
    let is_date = |part: &&str| {
        part.split(['-', '.', '/']).filter(|number| number.parse::<u32>().is_ok()).count() == 3
    };
    let parts = line.split_whitespace().take_while(|part| !is_date(part));
    let words = parts
        .flat_map(|part| part.split(|c: char| !c.is_alphanumeric()))
        .filter(|word| !word.is_empty());
    let is_index = |(before, word): &(&str, &str)| {
        let digits = word.trim_start_matches(['u', 'v', 'x', 'b']);
        (!digits.is_empty() && digits.chars().all(char::is_numeric) || MISSING.contains(word))
            && !["n", "k", "l", "crc"].contains(before)
    };
    std::iter::once("").chain(words.clone()).zip(words).filter(is_index).count()
}

/// A warning if one of the `headers` counts its `width` columns, as `b0, b1` or `a, b` do, but not upwards.
pub fn shuffled(headers: &[Vec<String>], width: usize) -> Option<&'static str> {
    let place = |name: &String| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let letter = (name.len() == 1).then(|| (String::new(), name.as_bytes()[0].into()));
        name[stem.len()..].parse::<usize>().ok().map(|number| (stem.to_owned(), number)).or(letter)
    };
    let is_shuffled = |names: &Vec<String>| {
        let places: Option<Vec<_>> =
            names[names.len().checked_sub(width)?..].iter().map(place).collect();
        let mut sorted = places.clone()?;
        sorted.sort();
        let counts = sorted
            .windows(2)
            .all(|two| two[0].0 == two[1].0 && two[0].1.checked_add(1) == Some(two[1].1));
        Some(counts && Some(sorted) != places)
    };
    let warning =
        "the header counts the columns in another order, but they are read from left to right";
    headers.iter().any(|names| is_shuffled(names) == Some(true)).then_some(warning)
}
