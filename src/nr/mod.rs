//! The polar chain of 5G NR (3GPP TS 38.212): from a payload of A bits to E transmitted bits, and
//! from their LLRs back. Scrambling and modulation (TS 38.211) are left to the caller.
//!
//! ```
//! use softpolar::{DecoderOptions, Outputs, nr};
//!
//! let dci = nr::Transmission::dci(40, 216, 0x4601)?;
//! let payload = [1; 40];
//! let mut sent = [0; 216];
//! nr::Encoder::new(dci)?.encode(&payload, &mut sent)?;
//! let llrs = sent.map(|bit| 4.0 - 8.0 * f32::from(bit));
//!
//! let mut decoder = nr::Decoder::new(&DecoderOptions::new().list_size(8))?;
//! let (mut decoded, mut p_error) = ([0; 40], [1.0]);
//! decoder.decode(dci, &llrs, Outputs::new().messages(&mut decoded).p_error(&mut p_error))?;
//! assert!(decoded == payload && p_error[0] < 1e-6);
//!
//! // A receiver that knows neither the size nor the RNTI tries several.
//! let candidates = [nr::Candidate::new(28, &llrs)?, nr::Candidate::new(40, &llrs)?];
//! let found = decoder.search(&candidates, nr::Rntis::Only(&[0xFFFF, 0x4601]))?;
//! assert_eq!((found[0].candidate, found[0].rnti), (1, 0x4601));
//! # Ok::<(), softpolar::Error>(())
//! ```

pub(crate) mod encoder;
pub(crate) mod receiver;
pub(crate) mod stages;

pub use encoder::Encoder;
pub use receiver::addressee::Rntis;
pub use receiver::decoder::Decoder;
pub use receiver::entry::Entry;
pub use receiver::search::{Candidate, Match};
pub use stages::rate_matching::BitSelection;
pub use stages::transmission::{Channel, Transmission};
