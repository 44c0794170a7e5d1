//! The ticks of a linear axis.

use std::ops::Range;

/// More labels would run into one another.
const MOST: f64 = 10.0;

/// Ticks at the steps of the `values`, or at round ones if they have none.
pub fn at_steps(values: impl Iterator<Item = f64>) -> Vec<(f64, String)> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return Vec::new() };
    let gaps = values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 1e-9);
    let own = gaps.reduce(f64::min).unwrap_or(1.0);
    let fits = |value: &f64| ((value - first) / own - ((value - first) / own).round()).abs() < 1e-6;
    let span = last - first;
    if !values.iter().all(fits) || span / own > 10.0 * MOST {
        return round_within(&(first..last));
    }
    let times = [1.0, 2.0, 4.0, 5.0].into_iter().find(|times| span / own / times <= MOST + 1e-6);
    labelled(first, own * times.unwrap_or(10.0), last)
}

/// Ticks at round values.
pub fn round_within(&Range { start, end }: &Range<f64>) -> Vec<(f64, String)> {
    let unit = 10f64.powf(((end - start) / MOST).log10().floor());
    let times = [1.0, 2.0, 5.0].into_iter().find(|times| (end - start) / unit / times <= MOST);
    let step = unit * times.unwrap_or(10.0);
    labelled((start / step).ceil() * step, step, end)
}

fn labelled(start: f64, step: f64, last: f64) -> Vec<(f64, String)> {
    let ticks = (0..=MOST as u32)
        .map(|index| start + f64::from(index) * step)
        .take_while(|&x| x <= last + 1e-6 * step);
    // Rounding makes 3·0.1 read 0.3, and adding zero makes -0 read 0.
    ticks.map(|x| (x, ((x * 1e9).round() / 1e9 + 0.0).to_string())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_follow_the_data_where_it_has_steps() {
        let labels = |values: &[f64]| {
            at_steps(values.iter().copied())
                .into_iter()
                .map(|tick| tick.1)
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(labels(&[1.25, 1.0, 1.75, 1.25]), "1 1.25 1.5 1.75");
        assert_eq!(labels(&[0.1, 0.2, 0.4]), "0.1 0.2 0.3 0.4");
        assert_eq!(labels(&[-1.0, -0.5, 5.0]), "-1 0 1 2 3 4 5");
        assert_eq!(labels(&[0.13, 1.0, 3.3]), "0.5 1 1.5 2 2.5 3");
        assert_eq!(labels(&[7.0]), "7");
    }
}
