//! The figures of docs/nr.md: `cargo bench --bench nr [-- TABLE...]`.

#[path = "../../tests/common/allocations.rs"]
mod allocations;
#[path = "../../tests/nr/link.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod link;
mod quality;
mod slots;
mod speed;
mod traffic;
mod transmit;

use softpolar::nr::Transmission;

const TABLES: [(&str, fn()); 10] = [
    ("recovery", speed::recovery),
    ("latency", speed::latency),
    ("slots", slots::print),
    ("transmit", transmit::print),
    ("neighbours", quality::neighbours),
    ("pbch", quality::pbch),
    ("search", speed::search),
    ("calibration", quality::calibration),
    ("uci-alarms", quality::uci_alarms),
    ("dci-alarms", quality::dci_alarms),
];

fn main() {
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    // `cargo test --benches` runs this program too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return;
    }
    for (name, table) in TABLES {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            println!("\n{name}\n");
            table();
        }
    }
}

fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn label(sizes: Transmission) -> String {
    let selection = format!("{:?}", sizes.bit_selection()).to_lowercase();
    let blocks = if sizes.blocks() == 2 { "2×" } else { "" };
    let (channel, a, e, n) = (sizes.channel(), sizes.a(), sizes.e(), sizes.n());
    format!("{channel} {a}/{e}, N={blocks}{n}, {selection}")
}
