//! Settings in a few words, for titles, legends and the representations of the bindings. It is no
//! stable interface.

use crate::call::options::DecoderOptions;
use crate::choices::{Algorithm, Arithmetic, Precision, SoftOutput, Stop};
use crate::code::construction::Construction;
use crate::code::dynamic::Dynamic;
use crate::code::polar::Code;
use crate::iterated::code::{IteratedCode, Parts};
use crate::scheme::Scheme;

/// A few hex digits that tell such `values` from others.
fn digest(values: impl Iterator<Item = usize>) -> String {
    let hash =
        values.fold(0x811c_9dc5u32, |hash, value| (hash ^ value as u32).wrapping_mul(0x0100_0193));
    format!("{:04x}", (hash ^ hash >> 16) as u16)
}

/// What chose the frozen bits: the `known` construction, or a usual one that fits, or else a digest.
pub fn frozen_set(code: &Code, known: Option<Construction>) -> String {
    if let Some(generator) = code.generator() {
        let ones = generator.rows.lists().concat();
        let builder = Code::builder(code.n(), generator.rows.len()).construction(Construction::Bch);
        let is_bch = || builder.build().is_ok_and(|bch| bch.generator() == Some(generator));
        let by_name =
            known.or(code.construction()).or_else(|| is_bch().then_some(Construction::Bch));
        let by_name = by_name.map(|construction| construction.to_string());
        return by_name.unwrap_or_else(|| format!("matrix {}", digest(ones.into_iter())));
    }
    let fits = |construction: &Construction| {
        let payload = code.payload_positions().len();
        let builder = Code::builder(code.n(), payload)
            .rate_matching(code.rate_matching().unwrap_or_default());
        builder
            .construction(*construction)
            .build()
            .is_ok_and(|other| other.frozen() == code.frozen())
    };
    let usual = [Construction::Nr, Construction::PolarisationWeight, Construction::ReedMuller];
    match known.or(code.construction()).or_else(|| usual.into_iter().find(fits)) {
        Some(construction) => construction.to_string(),
        None => format!(
            "frozen set {}",
            digest(code.payload_positions().iter().map(|&index| index as usize))
        ),
    }
}

/// All that tells a scheme from another, but for its [`frozen_set`].
pub fn of_scheme(scheme: &Scheme) -> Vec<String> {
    let code = match scheme {
        Scheme::Plain(code) => code,
        Scheme::Iterated(code) => return of_iterated(code),
        Scheme::Nr(nr) => {
            let rnti = nr.rnti().filter(|&rnti| rnti != 0).map(|rnti| format!("RNTI {rnti:#06x}"));
            return [format!("{} A={} E={}", nr.channel(), nr.a(), nr.e())]
                .into_iter()
                .chain(rnti)
                .collect();
        }
    };
    let crc = code.crc().map_or_else(String::new, |crc| {
        let degree = crc.remark().map(|_| format!(" ({} bits)", crc.bits()));
        format!(" + {crc}{}", degree.unwrap_or_default())
    });
    let rules = code
        .constraints()
        .iter()
        .flat_map(|(target, sources)| sources.iter().chain([target]).copied());
    let frozen_bits = match (code.pac(), code.dynamic()) {
        _ if code.generator().is_some() => None,
        (Some(generator), _) => Some(format!("PAC {generator:o}")),
        (_, Some(Dynamic::None)) => None,
        (_, Some(dynamic)) => Some(format!("{dynamic} dynamic")),
        (_, None) => Some(format!("constraints {}", digest(rules))),
    };
    let phrases = [
        Some(format!("({},{}){crc}", code.n(), code.k())),
        code.rate_matching().map(|way| way.to_string()),
        frozen_bits,
        code.frozen_values().map(|values| {
            format!("frozen values {}", digest(values.iter().map(|&bit| bit.into())))
        }),
        code.is_systematic().then(|| "systematic".into()),
        code.is_bit_reversed().then(|| "bit-reversed".into()),
    ];
    phrases.into_iter().flatten().collect()
}

/// The sizes, and then what tells each component from others of its size.
fn of_iterated(code: &IteratedCode) -> Vec<String> {
    let own = |code: &Code| {
        let mut phrases = of_scheme(&Scheme::Plain(code.clone()));
        phrases.insert(1, frozen_set(code, None));
        phrases
    };
    match code.parts() {
        Parts::Product(rows, columns) => {
            let (mut rows, columns) = (own(rows), own(columns));
            let sizes =
                if rows[0] == columns[0] { "²".into() } else { format!(" × {}", columns[0]) };
            let others =
                (rows[1..] != columns[1..]).then(|| format!("columns {}", columns[1..].join(" ")));
            rows[0] += &sizes;
            rows.into_iter().chain(others).collect()
        }
        Parts::Tanner(component, table) => {
            let (mut phrases, graph) = (own(component), digest(table.iter().flatten().copied()));
            phrases[0] = format!("({},{}) of {} checks", code.n(), code.k(), phrases[0]);
            phrases.into_iter().chain([format!("table {graph}")]).collect()
        }
    }
}

/// Every option that changes results, unless the options are refused.
pub fn of_decoder(options: &DecoderOptions) -> Vec<String> {
    let Ok(settings) = options.resolve() else { return Vec::new() };
    let (algorithm, convention) = (settings.algorithm, settings.convention);
    let is_integer = matches!(settings.precision, Precision::I16 | Precision::I8);
    let flag = |is_set: bool, name: &str| is_set.then(|| name.into());
    let phrases = [
        Some(algorithm.to_string()),
        match algorithm {
            Algorithm::Bp | Algorithm::Scan => Some(format!("I={}", settings.iterations)),
            Algorithm::Sc | Algorithm::Map => None,
            _ => Some(format!("L={}", settings.list_size)),
        },
        (algorithm == Algorithm::SoAdaptive).then(|| format!("tolerance {:e}", settings.tolerance)),
        flag(settings.stop == Some(Stop::Estimate), "on the estimate"),
        settings.budget.map(|paths| format!("a budget of {paths}")),
        flag(settings.soft != SoftOutput::Paper, settings.soft.name()),
        Some(settings.precision.to_string()),
        flag(is_integer && settings.arithmetic == Arithmetic::LogMap, "log-map"),
        convention.scale.map(|scale| format!("{scale} steps to a nat")),
        flag(convention.unknown_scale, "unknown scale"),
        flag(convention.positive_is_one, "positive is one"),
        flag(settings.crc_aware, "CRC-aware"),
        options.alpha.as_ref().map(|alpha| {
            format!("α={}", Vec::from_iter(alpha.iter().map(f64::to_string)).join("/"))
        }),
        options.rounds.map(|rounds| format!("{rounds} rounds")),
    ];
    phrases.into_iter().flatten().collect()
}
