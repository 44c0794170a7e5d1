//! The back ends that a test can run.

use softpolar::Isa;

/// The back ends of this CPU. The others are reported as skipped.
pub fn isas() -> Vec<Isa> {
    let named = Isa::ALL.iter().copied().filter(|&isa| isa != Isa::Auto);
    let (available, missing): (Vec<_>, Vec<_>) = named.partition(|isa| isa.is_available());
    static REPORT: std::sync::Once = std::sync::Once::new();
    REPORT.call_once(|| {
        use std::io::Write;
        for isa in missing {
            // Written directly, as the harness hides what a passing test prints.
            let line = format!("skipped: this CPU lacks the {isa} back end\n");
            std::io::stderr().write_all(line.as_bytes()).unwrap();
        }
    });
    available
}
