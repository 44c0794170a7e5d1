//! The groups of flags that the subcommands share.

mod channel;
mod code;
mod decoder;
mod iterated;
mod names;
mod scheme;
mod timing;

pub use channel::{ChannelArgs, CodeOrChannelArgs, ReceivedArgs};
pub use code::CodeArgs;
pub use decoder::DecoderArgs;
pub use names::one_of;
pub use scheme::SchemeArgs;
pub use timing::TimingArgs;
