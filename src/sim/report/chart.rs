//! Drawing curves on a logarithmic scale. The command uses it too; it is no stable interface.
#![allow(missing_docs)]

use std::ops::Range;
use std::path::Path;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::sim::error::{Error, Result};
use crate::sim::run::file::replace;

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

/// `plotters` finds ticks by repeated addition, and loses the last unless they are whole numbers.
const X_UNIT: f64 = 1e9;

pub struct Chart {
    pub title: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub x_axis: Axis,
    pub curves: Vec<Curve>,
}

/// What x stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Plain,
    /// The logarithm of a prediction of y, so that the diagonal is the ideal.
    Prediction,
    /// The logarithm to the base 2.
    Doublings,
}

pub struct Curve {
    pub label: String,
    pub marks: Vec<Mark>,
    /// Whether its points get markers and bars.
    pub measured: bool,
}

pub struct Mark {
    pub x: f64,
    /// Positive.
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
            (PLOT_SIZE.0 + 52 + legend_width).max(80 + width(&self.title) * 9 / 8),
            PLOT_SIZE.1.max(LEGEND_TOP + LEGEND_ROW * self.curves.len() as u32),
        )
    }

    fn draw(&self) -> std::result::Result<String, Box<dyn std::error::Error>> {
        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, self.size()).into_drawing_area();
        page.fill(&WHITE)?;
        page.draw(&Text::new(printable(&self.title), (70, 14), (FONT.0, 19)))?;
        let (area, legend) = page.split_horizontally(PLOT_SIZE.0);

        let (xs, decades) = self.ranges();
        let xs = X_UNIT * xs.start..X_UNIT * xs.end;
        let ys = 10f64.powf(decades.start)..10f64.powf(decades.end);
        let mut chart = ChartBuilder::on(&area)
            .margin_top(44)
            .margin_right(16)
            .margin_left(8)
            .margin_bottom(6)
            .x_label_area_size(50)
            .y_label_area_size(70)
            .build_cartesian_2d(xs.clone(), decades.clone())?;
        let power = |&log: &f64| if log == log.round() { format!("1e{log:.0}") } else { "".into() };
        let plain = |x: &f64| format!("{}", x.round() / X_UNIT + 0.0);
        let x_power = |x: &f64| power(&(x / X_UNIT));
        let ticks = (decades.end - decades.start) as usize + 1;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.2)).label_style(FONT);
        mesh.x_desc(self.x_label).y_desc(self.y_label).y_labels(ticks).y_label_formatter(&power);
        if self.x_axis == Axis::Doublings {
            let doubled = |x: &f64| {
                if x % X_UNIT == 0.0 { format!("{}", (x / X_UNIT).exp2()) } else { "".into() }
            };
            mesh.x_label_formatter(&doubled).draw()?;
        } else if self.x_axis == Axis::Prediction {
            mesh.x_labels(ticks).x_label_formatter(&x_power).draw()?;
            let ends = [xs.start, xs.end].map(|x| (x, x / X_UNIT));
            chart.draw_series([PathElement::new(ends, BLACK.mix(0.6))])?;
        } else {
            mesh.x_label_formatter(&plain).draw()?;
        }
        for decade in decades.start as i32..decades.end as i32 {
            chart.draw_series((2..10).map(|multiple| {
                let y = f64::from(decade) + f64::from(multiple).log10();
                PathElement::new(vec![(xs.start, y), (xs.end, y)], BLACK.mix(0.06))
            }))?;
        }

        let at = |x: f64, y: f64| {
            chart.backend_coord(&(X_UNIT * x, y.max(ys.start).min(ys.end).log10()))
        };
        for (index, Curve { label, marks, measured }) in self.curves.iter().enumerate() {
            let pen = COLOURS[index % COLOURS.len()].stroke_width(2);
            let marker = |(x, y): (i32, i32)| {
                let outline = SHAPES[index % SHAPES.len()].iter().map(|(dx, dy)| (x + dx, y + dy));
                PathElement::new(outline.collect::<Vec<_>>(), pen)
            };
            let line: Vec<_> = marks.iter().map(|mark| at(mark.x, mark.y)).collect();
            for (mark, &centre) in marks.iter().zip(&line).filter(|_| *measured) {
                let bar = mark.interval.map(|y| at(mark.x, y));
                page.draw(&PathElement::new(bar, pen.stroke_width(1)))?;
                page.draw(&marker(centre))?;
            }
            page.draw(&PathElement::new(line, pen))?;

            let y = (LEGEND_TOP + LEGEND_ROW * index as u32) as i32;
            let style = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
            legend.draw(&PathElement::new([(4, y), (32, y)], pen))?;
            if *measured {
                legend.draw(&marker((18, y)))?;
            }
            legend.draw(&Text::new(printable(label), (40, y), style))?;
        }
        page.present()?;
        drop(chart);
        drop((page, area, legend));
        Ok(svg)
    }

    /// The range of x, and the whole decades of y.
    fn ranges(&self) -> (Range<f64>, Range<f64>) {
        let extent = |value: fn(&Mark) -> f64| {
            let values = self.curves.iter().flat_map(|curve| &curve.marks).map(value);
            values.clone().reduce(f64::min).zip(values.reduce(f64::max))
        };
        let (left, right) = extent(|mark| mark.x).unwrap_or_default();
        let (low, high) = extent(|mark| mark.y.log10()).unwrap_or((-3.0, 0.0));
        let decades = |low: f64, high: f64| low.floor().min(high.ceil() - 1.0)..high.ceil();
        if self.x_axis == Axis::Prediction {
            return (decades(low.min(left), 0.0), decades(low.min(left), 0.0));
        }
        let margin = if right - left > 1e-6 { 0.04 * (right - left) } else { 0.5 };
        (left - margin..right + margin, decades(low, high))
    }
}

/// XML has no way to write most control characters, not even escaped.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
