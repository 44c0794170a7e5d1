//! Spending a budget of paths on the frames of a call, the most promising first.

use std::f32::consts::LN_2;

use crate::call::options::Settings;

/// How far the list of a frame has grown, and what a larger one promises.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// The size of its last list.
    pub list: usize,
    /// It is 0 if the frame is done.
    pub promise: f32,
}

/// What stands for a frame under a budget.
pub trait Standing {
    /// Its place in the call, which breaks ties, and its progress.
    fn standing(&self) -> (usize, Progress);
    fn progress(&mut self) -> &mut Progress;
}

/// Roughly, the chance that a larger list corrects a frame that is not done. It is never 0.
///
/// `outside` is ln(mass outside the list/P(chosen)). The word is wrong if it does not pass, and else
/// as far as that mass would pass too. But the more there is of it, the likelier the frame is noise,
/// which no list corrects.
pub fn promise(outside: f32, passes: bool, crc_bits: usize) -> f32 {
    let wrong = if passes { 1.0 / (1.0 + (crc_bits as f32 * LN_2 - outside).exp()) } else { 1.0 };
    (wrong / (1.0 + outside.max(0.0)).powi(2)).max(f32::MIN_POSITIVE)
}

/// Decodes all `frames` with the first list of the `settings`, and some with larger ones, as far as
/// the budget goes. The frames end up in any order.
///
/// `decode` gets frames and a list size, and sets the promise of each.
pub fn spend<T: Standing>(
    settings: &Settings,
    frames: &mut [T],
    mut decode: impl FnMut(&mut [T], usize),
) {
    let mut left = (settings.budget.unwrap_or(0.0) * frames.len() as f64) as usize;
    frames.iter_mut().for_each(|frame| frame.progress().list = 1);
    decode(frames, 1);
    left = left.saturating_sub(frames.len());
    // Noise would use up all that the smaller lists may have. So each size first gets an even share,
    // and only then what the others have left.
    for is_shared in [true, false] {
        let steps = settings.list_sizes().zip(settings.list_sizes().skip(1));
        for ((from, to), sizes) in steps.zip((1..settings.list_sizes().count()).rev()) {
            let claim = |frame: &T| {
                let (place, Progress { list, promise }) = frame.standing();
                // The bits of positive floats are in their order.
                (std::cmp::Reverse(if list == from { promise.to_bits() } else { 0 }), place)
            };
            let waiting = frames.iter().filter(|frame| claim(frame).0.0 != 0).count();
            let count = waiting.min(left / if is_shared { sizes } else { 1 } / to);
            if count > 0 {
                frames.select_nth_unstable_by_key(count - 1, claim);
                frames[..count].iter_mut().for_each(|frame| frame.progress().list = to);
                decode(&mut frames[..count], to);
                left -= count * to;
            }
        }
    }
}
