//! Results as a table for people, and as CSV.

use std::fmt;

use crate::sim::run::results::Results;
use crate::sim::run::target::Target;

impl Results {
    /// A header and one row for each point. What the decoder lacks is left empty.
    pub fn to_csv(&self) -> String {
        let x = self.axis();
        let mut csv = format!(
            "{x},frames,frame_errors,fer,fer_low,fer_high,bit_errors,ber,app_ber,log_loss,\
             undetected_errors,mean_rounds,complete,ml_errors\n",
        );
        for (point, x) in self.points().iter().zip(self.spec.points()) {
            let [low, high] = point.fer_interval;
            let [app_ber, log_loss] = [point.app_ber, point.log_loss]
                .map(|value| value.map_or_else(String::new, |value| format!("{value:e}")));
            let ml_errors = point.ml_errors.map_or_else(String::new, |count| count.to_string());
            csv += &format!(
                "{x},{},{},{:e},{low:e},{high:e},{},{:e},{app_ber},{log_loss},{},{},{},{ml_errors}\n",
                point.frames,
                point.frame_errors,
                point.fer,
                point.bit_errors,
                point.ber,
                point.undetected_errors,
                point.mean_rounds,
                u8::from(point.complete),
            );
        }
        csv
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let iterative = self.spec.iterates();
        write!(f, "{}, seed {}", self.description(), self.spec.seed)?;
        if let Some((number, count)) = self.shard {
            write!(f, ", shard {number}/{count}")?;
        }
        let x = if self.spec.link.is_discrete() { "p" } else { self.axis().symbol() };
        write!(f, "\n{x:>6}      frames   errors       FER        95% interval       BER")?;
        if self.spec.decoder.algorithm.has_app() {
            write!(f, "   APP BER  log-loss")?;
        }
        write!(f, "{}     Mb/s", if iterative { "  rounds" } else { "" })?;
        if self.spec.counts_ml_errors() {
            write!(f, "  ML errors")?;
        }
        for ((point, mbps), &x) in
            self.points().iter().zip(self.info_mbps()).zip(self.spec.points())
        {
            let [low, high] = point.fer_interval;
            let is_exact =
                |decimals: &i32| (x * 10f64.powi(*decimals)).round() / 10f64.powi(*decimals) == x;
            let x = match [2, 4].into_iter().find(is_exact) {
                None if point.probability.is_some() => format!("{x:e}"),
                decimals => format!("{x:.*}", decimals.unwrap_or(4) as usize),
            };
            write!(f, "\n{x:>6} {:11} {:8}", point.frames, point.frame_errors)?;
            if point.frames > 0 {
                write!(f, " {:9.2e} {:>19}", point.fer, format!("{low:.2e} to {high:.2e}"))?;
                for rate in [Some(point.ber), point.app_ber, point.log_loss].into_iter().flatten() {
                    write!(f, " {rate:9.2e}")?;
                }
                if iterative {
                    write!(f, " {:7.2}", point.mean_rounds)?;
                }
                write!(f, " {mbps:8.*}", if mbps < 1.0 { 4 } else { 1 })?;
                if self.spec.counts_ml_errors() {
                    write!(
                        f,
                        " {:>10}",
                        point.ml_errors.map_or("-".into(), |count| count.to_string())
                    )?;
                }
            }
            if !point.complete {
                write!(f, "  unfinished")?;
            }
        }
        match self.target() {
            Some(Target { fer, ebn0: Some(ebn0), ebn0_interval: Some([low, high]) }) => {
                let esn0 = ebn0 + self.spec.symbol_gain();
                write!(
                    f,
                    "\nFER {fer:e} at Eb/N0 {ebn0:.3} dB, 95% interval {low:.3} to {high:.3}; that is Es/N0 {esn0:.3} dB"
                )
            }
            Some(Target { fer, .. }) => write!(f, "\nFER {fer:e} is not found"),
            None => Ok(()),
        }
    }
}
