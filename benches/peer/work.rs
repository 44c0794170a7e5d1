//! What is compared.

/// A code, a channel and a list size: one job for the peer.
pub struct Task {
    pub n: usize,
    /// Without the CRC.
    pub k: usize,
    pub crc: Option<Crc>,
    pub construction: &'static str,
    pub ebn0: f64,
    pub list: usize,
    /// The peer's decoders for it.
    pub decoders: &'static [&'static str],
    /// Whether the peer's vectors hold several frames, rather than positions of one.
    pub across_frames: bool,
    /// Whether the code is that on the rows and the columns of a square.
    pub is_product: bool,
    pub rows: &'static [Row],
}

/// One polynomial, as each program names it.
pub struct Crc {
    pub ours: &'static str,
    pub theirs: &'static str,
    pub bits: usize,
}

/// One way for softpolar to do a task.
pub struct Row {
    pub name: &'static str,
    pub flags: &'static str,
}

impl Task {
    pub fn code_flags(&self) -> String {
        let Self { n, k, construction, .. } = self;
        let crc = self.crc.as_ref().map_or("none", |crc| crc.ours);
        let product = if self.is_product { "--product" } else { "" };
        format!("--n {n} --k {k} --crc {crc} --construction {construction} {product}")
    }

    /// The bits in a frame.
    pub fn frame_len(&self) -> usize {
        if self.is_product { self.n * self.n } else { self.n }
    }
}

const fn row(name: &'static str, flags: &'static str) -> Row {
    Row { name, flags }
}

const fn list_task(list: usize, rows: &'static [Row]) -> Task {
    let crc = Some(Crc { ours: "crc11", theirs: "11-5G", bits: 11 });
    let decoders = &["SCL", "SCL_MEM"];
    Task {
        n: 1024,
        k: 512,
        crc,
        construction: "5g",
        ebn0: 2.0,
        list,
        decoders,
        across_frames: false,
        is_product: false,
        rows,
    }
}

const fn sc_task(rows: &'static [Row]) -> Task {
    Task { crc: None, ebn0: 2.5, decoders: &["SC"], ..list_task(1, rows) }
}

const MAX_LOG: &str = "--decoder so-fscl --precision i8";
const LOG_MAP: &str = "--decoder so-fscl --precision i8 --arithmetic log-map";
const ONE_SC: &str = "--decoder sc --precision i8 --batch 1";
const ADAPTIVE: &[&str] = &["ASCL", "ASCL_MEM"];

pub const TASKS: &[Task] = &[
    Task {
        decoders: ADAPTIVE,
        ..list_task(
            32,
            &[
                row(
                    "so-adaptive, i8 log-map, L = 32",
                    "--decoder so-adaptive --precision i8 --arithmetic log-map",
                ),
                row(
                    "so-adaptive, i8 log-map, L = 32, one frame a call",
                    "--decoder so-adaptive --precision i8 --arithmetic log-map --batch 1",
                ),
                row("so-adaptive, i8, L = 32", "--decoder so-adaptive --precision i8"),
            ],
        )
    },
    list_task(2, &[row("so-fscl, i8, L = 2", MAX_LOG)]),
    list_task(
        4,
        &[
            row("so-fscl, i8, L = 4", MAX_LOG),
            row("so-fscl, i8 log-map, L = 4", LOG_MAP),
            row("so-fscl, f32, L = 4", "--decoder so-fscl --precision f32"),
        ],
    ),
    list_task(
        8,
        &[
            row("so-fscl, i8, L = 8", MAX_LOG),
            row("so-fscl, i8 log-map, L = 8", LOG_MAP),
            row("fscl, i16, L = 8, one frame a call", "--decoder fscl --precision i16 --batch 1"),
        ],
    ),
    list_task(
        32,
        &[
            row("so-fscl, i8, L = 32", MAX_LOG),
            row(
                "so-adaptive, i8, L = 32, over the fixed list",
                "--decoder so-adaptive --precision i8",
            ),
        ],
    ),
    Task {
        across_frames: true,
        ..sc_task(&[row("sc, i8, no CRC, 2.5 dB", "--decoder sc --precision i8")])
    },
    sc_task(&[row("sc, i8, no CRC, 2.5 dB, one frame a call", ONE_SC)]),
    Task {
        n: 32768,
        k: 27568,
        construction: "ga:4",
        ebn0: 4.0,
        ..sc_task(&[row("sc, i8, (32768,27568), 4 dB, one frame a call", ONE_SC)])
    },
    Task {
        n: 2048,
        k: 1723,
        crc: Some(Crc { ours: "crc32", theirs: "32-GZIP", bits: 32 }),
        construction: "ga:4.5",
        ebn0: 4.5,
        decoders: ADAPTIVE,
        ..list_task(
            32,
            &[
                row("adaptive, i8, (2048,1723), 4.5 dB", "--decoder adaptive --precision i8"),
                row(
                    "adaptive, i8, (2048,1723), 4.5 dB, one frame a call",
                    "--decoder adaptive --precision i8 --batch 1",
                ),
            ],
        )
    },
    Task {
        n: 64,
        k: 57,
        crc: None,
        construction: "bch",
        ebn0: 3.0,
        decoders: &["CP"],
        is_product: true,
        ..list_task(
            4,
            &[
                row(
                    "product (64,57)², 3 dB, i8 log-map, L = 4",
                    "--precision i8 --arithmetic log-map --rounds 8",
                ),
                row(
                    "product (64,57)², 3 dB, the same, one block a call",
                    "--precision i8 --arithmetic log-map --rounds 8 --batch 1",
                ),
            ],
        )
    },
];
