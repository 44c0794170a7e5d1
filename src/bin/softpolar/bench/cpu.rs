//! The name of the CPU.

use std::process::Command;

/// Linux names an x86 CPU itself, but leaves ARM's numbers to `lscpu`. The others are for macOS and
/// Windows.
pub fn name() -> String {
    let field = |text: String, key: &str| {
        let mut fields = text.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim().to_owned())
    };
    let output = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).env("LC_ALL", "C").output().ok()?;
        String::from_utf8(output.stdout).ok()
    };
    let name = (std::fs::read_to_string("/proc/cpuinfo").ok())
        .and_then(|text| field(text, "model name"))
        .or_else(|| field(output("lscpu", &[])?, "Model name"))
        .or_else(|| {
            field(output("sysctl", &["machdep.cpu.brand_string"])?, "machdep.cpu.brand_string")
        })
        .or_else(|| std::env::var("PROCESSOR_IDENTIFIER").ok());
    format!("{} ({})", name.as_deref().unwrap_or("an unnamed CPU"), std::env::consts::ARCH)
}
