//! The flags of a timing run.

use anyhow::{Result, ensure};

/// What `bench` and `profile` share.
#[derive(clap::Args)]
#[group(skip)]
pub struct TimingArgs {
    /// Eb/N0 in dB, at the rate K/N or A/E
    #[arg(long, value_name = "DB", default_value_t = 2.0, allow_negative_numbers = true)]
    pub ebn0: f64,
    /// How long to time the decoder [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub seconds: Option<f64>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl TimingArgs {
    pub fn check(&self) -> Result<()> {
        let (ebn0, seconds) = (self.ebn0, self.seconds.unwrap_or_default());
        ensure!((-100.0..=100.0).contains(&ebn0), "--ebn0 must be from -100 to 100, not {ebn0}");
        ensure!(
            (0.0..=86400.0).contains(&seconds),
            "--seconds must be from 0 to 86400, not {seconds}"
        );
        Ok(())
    }
}
