//! Decoding a mix of 5G transmissions in one call.

use std::mem::MaybeUninit;
use std::ops::Range;

use softpolar::nr::{Entry, Transmission};

use crate::array::{Array, Llrs, with_array};
use crate::nr::softpolar_nr_decoder;
use crate::outputs::softpolar_outputs;
use crate::status::{
    Failure, Result, SOFTPOLAR_ERROR_ARGUMENT, call, create, given, softpolar_status,
};
use crate::transmission::softpolar_nr_transmission;

/// The entries of a slot, and their statuses after a run. It keeps the pointers to the caller's
/// arrays, so it can run again.
pub struct softpolar_nr_slot {
    entries: Vec<Result<(Transmission, Llrs, softpolar_outputs)>>,
    statuses: Vec<Result<()>>,
    /// The addresses of each array, its entry, and whether it is written.
    extents: Vec<(Range<usize>, usize, bool)>,
    /// It is empty between runs, and kept so that they allocate nothing.
    borrowed: Vec<Entry<'static>>,
}

impl softpolar_nr_slot {
    /// Fails entries until no output shares memory with another array.
    fn refuse_overlaps(&mut self) {
        self.extents.clear();
        for (index, entry) in self.entries.iter().enumerate() {
            if let Ok((_, llrs, outputs)) = entry {
                let llrs = *llrs;
                self.extents.push((with_array!(llrs => llrs.extent()).1, index, false));
                self.extents.extend(
                    outputs.extents().into_iter().flatten().map(|extent| (extent.1, index, true)),
                );
            }
        }
        self.extents.sort_unstable_by_key(|(addresses, ..)| addresses.start);
        let (mut used, mut written) = (0, 0);
        for (addresses, index, writes) in self.extents.iter().filter(|extent| !extent.0.is_empty())
        {
            if addresses.start < if *writes { used } else { written } {
                self.statuses[*index] = Err(Failure(
                    SOFTPOLAR_ERROR_ARGUMENT,
                    "an output and another array of the slot overlap".into(),
                ));
            }
            used = used.max(addresses.end);
            written = written.max(if *writes { addresses.end } else { 0 });
        }
    }
}

fn add(
    slot: Option<&mut softpolar_nr_slot>,
    transmission: Option<&softpolar_nr_transmission>,
    llrs: Result<Llrs>,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    call(|| {
        let slot = given("slot", slot)?;
        let entry = given("transmission", transmission)
            .and_then(|transmission| Ok((transmission.0, llrs?, *given("outputs", outputs)?)));
        slot.entries.push(entry.clone());
        entry.map(drop)
    })
}

/// A slot with no entries yet. Up to `room` of them allocate nothing.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_new(
    room: usize,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_nr_slot>>>>,
) -> softpolar_status {
    create(created, || {
        if room > 1 << 20 {
            return Err(Failure(
                SOFTPOLAR_ERROR_ARGUMENT,
                format!("room must be at most 1048576, not {room}"),
            ));
        }
        Ok(softpolar_nr_slot {
            entries: Vec::with_capacity(room),
            statuses: Vec::with_capacity(room),
            extents: Vec::with_capacity(room * (1 + softpolar_outputs::default().extents().len())),
            borrowed: Vec::with_capacity(room),
        })
    })
}

/// Adds an entry: any number of frames of a transmission. It copies what the two handles say.
/// Entries count from 0, and one that fails here still takes its number.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_add_f32(
    slot: Option<&mut softpolar_nr_slot>,
    transmission: Option<&softpolar_nr_transmission>,
    llrs: *const f32,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    add(slot, transmission, Array::new("llrs", llrs, len).map(Llrs::F32), outputs)
}

/// As softpolar_nr_slot_add_f32, for doubles.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_add_f64(
    slot: Option<&mut softpolar_nr_slot>,
    transmission: Option<&softpolar_nr_transmission>,
    llrs: *const f64,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    add(slot, transmission, Array::new("llrs", llrs, len).map(Llrs::F64), outputs)
}

/// As softpolar_nr_slot_add_f32, for LLRs in steps, by default 16 to a nat.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_add_i16(
    slot: Option<&mut softpolar_nr_slot>,
    transmission: Option<&softpolar_nr_transmission>,
    llrs: *const i16,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    add(slot, transmission, Array::new("llrs", llrs, len).map(Llrs::I16), outputs)
}

/// As softpolar_nr_slot_add_f32, for LLRs in steps, by default 4 to a nat.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_add_i8(
    slot: Option<&mut softpolar_nr_slot>,
    transmission: Option<&softpolar_nr_transmission>,
    llrs: *const i8,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    add(slot, transmission, Array::new("llrs", llrs, len).map(Llrs::I8), outputs)
}

/// Removes every entry.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_clear(
    slot: Option<&mut softpolar_nr_slot>,
) -> softpolar_status {
    call(|| {
        let slot = given("slot", slot)?;
        slot.entries.clear();
        slot.statuses.clear();
        Ok(())
    })
}

/// Decodes every entry that it can. It succeeds even if some are refused: see softpolar_nr_slot_status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_slot_run(
    slot: Option<&mut softpolar_nr_slot>,
    decoder: Option<&mut softpolar_nr_decoder>,
) -> softpolar_status {
    call(|| {
        let (slot, decoder) = (given("slot", slot)?, given("decoder", decoder)?);
        slot.statuses.clear();
        slot.statuses.extend(
            slot.entries.iter().map(|entry| entry.as_ref().map(drop).map_err(Failure::clone)),
        );
        slot.refuse_overlaps();
        slot.borrowed.clear();
        let sound = slot.entries.iter().zip(&slot.statuses).filter(|(_, status)| status.is_ok());
        for &(transmission, llrs, outputs) in sound.flat_map(|(entry, _)| entry) {
            // SAFETY: the contract atop the header, and no output overlaps another array.
            slot.borrowed.push(unsafe {
                with_array!(llrs => Entry::new(transmission, llrs.read(), outputs.borrow()))
            });
        }
        decoder.0.decode_slot(&mut slot.borrowed);
        for (status, entry) in
            slot.statuses.iter_mut().filter(|status| status.is_ok()).zip(slot.borrowed.drain(..))
        {
            *status = entry.status().map_err(Failure::from);
        }
        Ok(())
    })
}

/// The status of an entry in the last run, with its cause in softpolar_last_error.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_status(
    slot: Option<&softpolar_nr_slot>,
    index: usize,
) -> softpolar_status {
    call(|| {
        let statuses = &given("slot", slot)?.statuses;
        let cause = || format!("there is no entry {index}: the last run had {}", statuses.len());
        statuses.get(index).ok_or_else(|| Failure(SOFTPOLAR_ERROR_ARGUMENT, cause()))?.clone()
    })
}

/// Frees a slot.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_slot_free(slot: Option<Box<softpolar_nr_slot>>) {
    drop(slot);
}
