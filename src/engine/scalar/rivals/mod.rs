//! The other soft-output decoders that SO-FSCL is compared with.

pub mod message_passing;
pub mod refined;
