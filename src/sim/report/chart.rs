//! Drawing curves. The command uses it too; it is no stable interface.
#![allow(missing_docs)]

use std::ops::Range;
use std::path::Path;

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::ticks::round_within;
use crate::sim::error::{Error, Result};
use crate::sim::output::replace;

/// Distinct also to most readers who are colour-blind.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];

/// The outlines of the markers, in pixels.
const SHAPES: [&[(i32, i32)]; 5] = [
    &[(-4, -4), (4, -4), (4, 4), (-4, 4), (-4, -4)],
    &[(0, -5), (5, 4), (-5, 4), (0, -5)],
    &[(0, -6), (5, 0), (0, 6), (-5, 0), (0, -6)],
    &[(0, 5), (5, -4), (-5, -4), (0, 5)],
    &[(-4, -4), (4, 4), (0, 0), (4, -4), (-4, 4)],
];

const FONT: (&str, u32) = ("sans-serif", 16);
const PLOT_SIZE: (u32, u32) = (600, 460);
const LEGEND_ROW: u32 = 22;
const LEGEND_TOP: u32 = 54;
/// SVG leaves the font to the viewer, so the width of text is a generous guess.
const CHARACTER_WIDTH: u32 = 8;

/// The lengths of the dashes and of the gaps of each style of line, in pixels. The first is whole.
const DASHES: [(u32, u32); 5] = [(0, 0), (9, 5), (2, 4), (16, 5), (5, 8)];

pub struct Chart {
    pub title: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    /// The places of the ticks on x, with their labels.
    pub ticks: Vec<(f64, String)>,
    pub scales: Scales,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scales {
    Linear,
    LogY,
    /// As `LogY`, and x is the logarithm of a prediction of y, so that the diagonal is the ideal.
    Diagonal,
}

pub struct Curve {
    pub label: String,
    pub marks: Vec<Mark>,
    /// Whether its points get markers and bars.
    pub measured: bool,
}

pub struct Mark {
    pub x: f64,
    /// Positive, if its scale is logarithmic.
    pub y: f64,
    pub interval: [f64; 2],
}

impl Chart {
    pub fn to_svg(&self) -> Result<String> {
        self.draw().map_err(|cause| Error::Invalid(format!("cannot draw: {cause}")))
    }

    /// Writes `charts` to one file, one below the other.
    pub fn save_all(charts: &[Self], path: &Path) -> Result<()> {
        let (mut body, mut width, mut height) = (String::new(), 0, 0);
        for chart in charts {
            body += &format!("<g transform=\"translate(0,{height})\">\n{}</g>\n", chart.to_svg()?);
            (width, height) = (chart.size().0.max(width), height + chart.size().1);
        }
        let head =
            format!("xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\"");
        replace(path, &format!("<svg {head}>\n{body}</svg>\n"))
    }

    fn size(&self) -> (u32, u32) {
        let width = |text: &str| CHARACTER_WIDTH * printable(text).chars().count() as u32;
        let legend_width = self.curves.iter().map(|curve| width(&curve.label)).max().unwrap_or(0);
        (
            (PLOT_SIZE.0 + 64 + legend_width).max(80 + width(&self.title) * 9 / 8),
            PLOT_SIZE.1.max(LEGEND_TOP + LEGEND_ROW * self.curves.len() as u32),
        )
    }

    fn draw(&self) -> std::result::Result<String, Box<dyn std::error::Error>> {
        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, self.size()).into_drawing_area();
        page.fill(&WHITE)?;
        page.draw(&Text::new(printable(&self.title), (70, 14), (FONT.0, 19)))?;
        let (area, legend) = page.split_horizontally(PLOT_SIZE.0);

        let (xs, ys) = self.ranges();
        let (is_linear, is_diagonal) =
            (self.scales == Scales::Linear, self.scales == Scales::Diagonal);
        let mut chart = ChartBuilder::on(&area)
            .margin_top(44)
            .margin_right(16)
            .margin_left(8)
            .margin_bottom(6)
            .x_label_area_size(50)
            .y_label_area_size(70)
            .build_cartesian_2d(xs.clone(), ys.clone())?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .x_labels(0)
            .y_labels(0)
            .label_style(FONT)
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .draw()?;
        let anchored = |across, down| TextStyle::from(FONT).pos(Pos::new(across, down));
        for (x, label) in if is_diagonal { powers_of_ten(&xs) } else { self.ticks.clone() } {
            let [foot, head] = [ys.start, ys.end].map(|y| chart.backend_coord(&(x, y)));
            page.draw(&PathElement::new([(foot.0, foot.1 + 4), head], BLACK.mix(0.2)))?;
            page.draw(&Text::new(label, (foot.0, foot.1 + 9), anchored(HPos::Center, VPos::Top)))?;
        }
        for (y, label) in if is_linear { round_within(&ys) } else { powers_of_ten(&ys) } {
            let [left, right] = [xs.start, xs.end].map(|x| chart.backend_coord(&(x, y)));
            page.draw(&PathElement::new([(left.0 - 4, left.1), right], BLACK.mix(0.2)))?;
            page.draw(&Text::new(
                label,
                (left.0 - 8, left.1),
                anchored(HPos::Right, VPos::Center),
            ))?;
        }
        if is_diagonal {
            chart.draw_series([PathElement::new(
                [xs.start, xs.end].map(|x| (x, x)),
                BLACK.mix(0.6),
            )])?;
        }
        for decade in
            (ys.start as i32..ys.end as i32).filter(|_| !is_linear && ys.end - ys.start < 16.0)
        {
            chart.draw_series((2..10).map(|multiple| {
                let y = f64::from(decade) + f64::from(multiple).log10();
                PathElement::new(vec![(xs.start, y), (xs.end, y)], BLACK.mix(0.06))
            }))?;
        }

        let at = |x: f64, y: f64| {
            chart.backend_coord(&(
                x,
                if is_linear { y } else { y.log10() }.max(ys.start).min(ys.end),
            ))
        };
        for (index, Curve { label, marks, measured }) in self.curves.iter().enumerate() {
            let pen = COLOURS[index % COLOURS.len()].stroke_width(2);
            let marker = |(x, y): (i32, i32)| {
                let outline = SHAPES[index % SHAPES.len()].iter().map(|(dx, dy)| (x + dx, y + dy));
                PathElement::new(outline.collect::<Vec<_>>(), pen)
            };
            let stroke = |line: Vec<(i32, i32)>| match DASHES
                [(index + index / DASHES.len()) % DASHES.len()]
            {
                (0, _) => page.draw(&PathElement::new(line, pen)),
                (dash, gap) => page.draw(&DashedPathElement::new(line, dash, gap, pen)),
            };
            let line: Vec<_> = marks.iter().map(|mark| at(mark.x, mark.y)).collect();
            for (mark, &centre) in marks.iter().zip(&line).filter(|_| *measured) {
                let bar = mark.interval.map(|y| at(mark.x, y));
                page.draw(&PathElement::new(bar, pen.stroke_width(1)))?;
                page.draw(&marker(centre))?;
            }
            stroke(line)?;

            let y = (LEGEND_TOP + LEGEND_ROW * index as u32) as i32;
            let style = anchored(HPos::Left, VPos::Center);
            stroke([2, 46].map(|x| (PLOT_SIZE.0 as i32 + x, y)).to_vec())?;
            if *measured {
                legend.draw(&marker((24, y)))?;
            }
            legend.draw(&Text::new(printable(label), (52, y), style))?;
        }
        page.present()?;
        drop(chart);
        drop((page, area, legend));
        Ok(svg)
    }

    /// The range of x, and that of y or of its logarithm.
    fn ranges(&self) -> (Range<f64>, Range<f64>) {
        let extent = |value: fn(&Mark) -> f64| {
            let values = self.curves.iter().flat_map(|curve| &curve.marks).map(value);
            values.clone().reduce(f64::min).zip(values.reduce(f64::max))
        };
        let (left, right) = extent(|mark| mark.x).unwrap_or_default();
        let (low, high) = extent(|mark| mark.y.log10()).unwrap_or((-3.0, 0.0));
        let decades = |low: f64, high: f64| low.floor().min(high.ceil() - 1.0)..high.ceil();
        if self.scales == Scales::Diagonal {
            return (decades(low.min(left), 0.0), decades(low.min(left), 0.0));
        }
        let padded = |low: f64, high: f64| {
            let margin = if high - low > 1e-6 { 0.04 * (high - low) } else { 0.5 };
            low - margin..high + margin
        };
        if self.scales == Scales::Linear {
            let (lowest, _) = extent(|mark| mark.interval[0]).unwrap_or_default();
            let (_, highest) = extent(|mark| mark.interval[1]).unwrap_or_default();
            return (padded(left, right), padded(lowest, highest));
        }
        (padded(left, right), decades(low, high))
    }
}

/// A tick at each whole number within `logarithms`, or at every so many if they are over a dozen.
pub fn powers_of_ten(logarithms: &Range<f64>) -> Vec<(f64, String)> {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |digit: char| digit.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let (first, last) = (logarithms.start.ceil() as i32, logarithms.end.floor() as i32);
    let powers = (first..=last).rev().step_by(1 + (last - first).max(0) as usize / 13);
    powers
        .map(|power| {
            (
                power.into(),
                format!("10{}", power.to_string().chars().map(raised).collect::<String>()),
            )
        })
        .collect()
}

/// XML has no way to write most control characters, not even escaped.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
