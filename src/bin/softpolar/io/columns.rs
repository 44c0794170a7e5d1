//! Which columns of a table hold a curve, by the names in its header.

use anyhow::{Result, ensure};
use softpolar::sim::{Axis, Metric};

/// The names of each axis, without their units and punctuation.
const AXES: [(Option<Axis>, &[&str]); 5] = [
    (Some(Axis::Ebn0), &["ebn0", "ebno"]),
    (Some(Axis::Esn0), &["esn0", "esno"]),
    (Some(Axis::Snr), &["snr"]),
    (Some(Axis::Probability), &["probability", "p", "ep"]),
    (None, &["x"]),
];

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub is_percent: bool,
}

/// For each axis, the columns of x and of y.
pub struct Columns(pub Vec<(Option<Axis>, [Column; 2])>);

fn plain(name: &str) -> String {
    let bare = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "").replace('₀', "0");
    let unit = ["indb", "db", "inpercent", "percent", "pct", "in"]
        .into_iter()
        .find_map(|unit| bare.strip_suffix(unit));
    unit.unwrap_or(&bare).into()
}

fn find(header: &[String], known: &[&str]) -> Option<usize> {
    known.iter().find_map(|known| header.iter().position(|name| plain(name) == *known))
}

fn column_of(header: &[String], metric: Metric) -> Option<usize> {
    match metric {
        Metric::Fer => find(header, &["fer", "bler", "wer", "frameerrorrate", "blockerrorrate"]),
        Metric::Ber => find(header, &["ber", "biterrorrate"]),
        // Its y is in dB, and this is the column of its x.
        Metric::Target => find(header, &["k", "a"]),
        other => find(header, &[&other.name().replace('-', "")]),
    }
}

/// The ratio that some `words` speak of, if it is just one of Eb/N0 and Es/N0.
pub fn axis_in(words: &[&String]) -> Option<Axis> {
    let is_in = |names: &[&str]| {
        words.iter().any(|word| names.iter().any(|name| plain(word).contains(name)))
    };
    let mut found = AXES[..2].iter().filter(|(_, names)| is_in(names));
    found.next().filter(|_| found.next().is_none())?.0
}

impl Columns {
    /// Whether a line names an axis or a metric.
    pub fn are_named(line: &[String]) -> bool {
        let rates = Metric::ALL.iter().filter(|&&metric| metric != Metric::Target);
        AXES.iter().any(|(_, known)| find(line, known).is_some())
            || rates.into_iter().any(|&metric| column_of(line, metric).is_some())
    }

    /// The two columns of a table whose header, if it has one, has no name that we know.
    pub fn unnamed(axis: Option<Axis>, is_percent: bool) -> Self {
        Self(vec![(
            axis,
            [Column { index: 0, is_percent: false }, Column { index: 1, is_percent }],
        )])
    }

    pub fn new(header: &[String], units: Option<&[String]>, metric: Metric) -> Result<Self> {
        let mut xs: Vec<_> =
            AXES.iter().filter_map(|&(axis, known)| Some((axis, find(header, known)?))).collect();
        let mut y = column_of(header, metric);
        // Of two columns, one name is enough, unless it is that of another metric.
        let is_any_metric = Metric::ALL.iter().any(|&metric| column_of(header, metric).is_some());
        match (xs.first(), y, header.len()) {
            (None, Some(y), 2) => xs.push((axis_in(&[&header[1 - y]]), 1 - y)),
            (Some(&(_, x)), None, 2) if !is_any_metric && xs.len() == 1 => y = Some(1 - x),
            _ => {}
        }
        let wanted = if metric == Metric::Target { "k" } else { metric.name() };
        ensure!(
            !xs.is_empty() && y.is_some(),
            "the header needs the columns ebn0 (or esn0, probability) and {wanted}"
        );
        let with_unit = |index: usize| {
            let name = header[index].to_lowercase() + units.map_or("", |units| &units[index]);
            let is_percent =
                ["%", "percent", "per cent", "pct"].iter().any(|unit| name.contains(unit));
            Column { index, is_percent }
        };
        let pair = |&(axis, x): &(Option<Axis>, usize)| {
            let columns = if metric == Metric::Target { [y?, x] } else { [x, y?] };
            Some((axis, columns.map(with_unit)))
        };
        Ok(Self(xs.iter().filter_map(pair).collect()))
    }
}
