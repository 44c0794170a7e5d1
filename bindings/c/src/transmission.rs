//! The description of a 5G transmission.

use std::mem::MaybeUninit;

use softpolar::nr::{Channel, Transmission};

use crate::status::{Failure, Result, call, create, given, softpolar_status};

/// Uplink control information: A from 3 to 1706.
pub const SOFTPOLAR_NR_UCI: i32 = 0;
/// Downlink control information: A up to 140.
pub const SOFTPOLAR_NR_DCI: i32 = 1;
/// The broadcast channel: A = 32 and E = 864.
pub const SOFTPOLAR_NR_BCH: i32 = 2;
/// The downlink's chain with a plain CRC, as on the PSBCH: A up to 140.
pub const SOFTPOLAR_NR_DOWNLINK: i32 = 3;

/// The channel of each constant.
pub(crate) const CHANNELS: [Channel; 4] =
    [Channel::Uci, Channel::Dci, Channel::Bch, Channel::Downlink];

/// A payload of A bits, sent on a channel as E bits. Calls copy it, so one handle can describe one
/// transmission after another. Setting it allocates nothing.
pub struct softpolar_nr_transmission(pub Transmission);

pub fn transmission(channel: i32, a: usize, e: usize, rnti: u16) -> Result<Transmission> {
    let Some(&channel) = CHANNELS.get(channel as usize) else {
        return Err(Failure::unknown("channel", channel));
    };
    let plain = Transmission::new(channel, a, e)?;
    Ok(if rnti == 0 { plain } else { plain.with_rnti(rnti)? })
}

fn update(
    handle: Option<&mut softpolar_nr_transmission>,
    change: impl FnOnce(Transmission) -> Result<Transmission>,
) -> softpolar_status {
    call(|| {
        let handle = given("transmission", handle)?;
        handle.0 = change(handle.0)?;
        Ok(())
    })
}

/// `channel` is a SOFTPOLAR_NR_ constant, and `rnti` is 0 unless that is DCI.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_transmission_new(
    channel: i32,
    a: usize,
    e: usize,
    rnti: u16,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_nr_transmission>>>>,
) -> softpolar_status {
    create(created, || transmission(channel, a, e, rnti).map(softpolar_nr_transmission))
}

/// Makes it as if it were new. After a failure it is as it was.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_transmission_set(
    handle: Option<&mut softpolar_nr_transmission>,
    channel: i32,
    a: usize,
    e: usize,
    rnti: u16,
) -> softpolar_status {
    update(handle, |_| transmission(channel, a, e, rnti))
}

/// Makes it the broadcast channel of a cell, with clauses 7.1.1 and 7.1.2. The message is the 24
/// bits of the transport block, then the 8 timing bits. `lmax` is 4, 8, 10, 20 or 64.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_transmission_set_pbch(
    handle: Option<&mut softpolar_nr_transmission>,
    cell_id: u16,
    lmax: u8,
) -> softpolar_status {
    update(handle, |_| Ok(Transmission::pbch(cell_id, lmax)?))
}

/// Lets a DCI pass for whatever RNTI its CRC shows; softpolar_outputs_set_rntis tells which.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_transmission_set_any_rnti(
    handle: Option<&mut softpolar_nr_transmission>,
) -> softpolar_status {
    update(handle, |dci| Ok(dci.with_any_rnti()?))
}

/// Leaves rate matching out: a frame holds the N values of each block's codeword.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_transmission_set_recovered(
    handle: Option<&mut softpolar_nr_transmission>,
) -> softpolar_status {
    update(handle, |transmission| Ok(transmission.recovered()))
}

/// The values in a frame; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_transmission_frame_len(
    handle: Option<&softpolar_nr_transmission>,
) -> usize {
    handle.map_or(0, |handle| handle.0.frame_len())
}

/// Frees a transmission.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_transmission_free(handle: Option<Box<softpolar_nr_transmission>>) {
    drop(handle);
}
