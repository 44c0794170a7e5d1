//! The results as a Markdown table and as a bar chart.

use crate::Run;
use crate::work::Row;

pub struct Comparison {
    pub row: &'static Row,
    pub ours: Run,
    pub theirs: Run,
    /// The flags that served the peer best.
    pub variant: String,
}

impl Comparison {
    fn ratio(&self) -> f64 {
        self.ours.frames_per_s / self.theirs.frames_per_s
    }
}

pub fn table(comparisons: &[Comparison]) -> String {
    let errors = |run: Run| format!("{:.2e} ({}/{})", run.fer(), run.errors, run.frames);
    let mut table = String::from(
        "| Work | Frames/s | AFF3CT frames/s | Ratio | FER | AFF3CT FER | AFF3CT setting |\n\
         |---|--:|--:|--:|--:|--:|---|\n",
    );
    for comparison @ Comparison { row, ours, theirs, variant } in comparisons {
        let ratio = comparison.ratio();
        let cells = [
            row.name.into(),
            format!("{:.0}", ours.frames_per_s),
            format!("{:.0}", theirs.frames_per_s),
            format!("{ratio:.1}×"),
            errors(*ours),
            errors(*theirs),
            format!("`{variant}`"),
        ];
        table += &format!("| {} |\n", cells.join(" | "));
    }
    table
}

pub fn chart(comparisons: &[Comparison]) -> String {
    const LEFT: f64 = 350.0;
    const LONGEST_BAR: f64 = 440.0;
    // The scale is logarithmic, and starts at half the peer's speed.
    let octaves = |ratio: f64| (2.0 * ratio).log2().max(0.0);
    let step = LONGEST_BAR / octaves(comparisons.iter().map(Comparison::ratio).fold(1.0, f64::max));
    let (bottom, peer) = (44 + 30 * comparisons.len(), LEFT + step);
    let (height, legend) = (bottom + 28, bottom + 16);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="850" height="{height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="{LEFT}" y="24" font-weight="bold">Frames per second over AFF3CT's, on one core (log scale)</text>
"#
    );
    for (top, comparison) in (44..).step_by(30).zip(comparisons) {
        let (name, ratio) = (comparison.row.name, comparison.ratio());
        let (width, baseline) = (octaves(ratio) * step, top + 15);
        let label = (LEFT + width).max(peer);
        svg += &format!(
            r#"<text x="{LEFT}" dx="-8" y="{baseline}" text-anchor="end">{name}</text>
<rect x="{LEFT}" y="{top}" width="{width:.1}" height="20" fill="steelblue"/>
<text x="{label:.1}" dx="6" y="{baseline}">{ratio:.1}×</text>
"#
        );
    }
    svg + &format!(
        r#"<path d="M{peer:.1} 38V{bottom}" stroke="black" stroke-dasharray="3"/>
<text x="{peer:.1}" y="{legend}" text-anchor="middle">AFF3CT</text>
</svg>
"#
    )
}
