//! A child process inherits a decoder, but not its threads.
#![cfg(all(unix, feature = "threads"))]

use softpolar::{Code, Decoder, DecoderOptions, Outputs, nr};

/// It is alone in its binary, so that no other test holds a lock at the fork.
#[test]
fn a_child_decodes_with_and_drops_the_decoders_of_its_parent() {
    const FRAMES: usize = 4096;
    let (code, uci) = (Code::new(64, 20).unwrap(), nr::Transmission::uci(20, 64).unwrap());
    let options = DecoderOptions::new().threads(2);
    let [mut plain, unused] = [(); 2].map(|()| Decoder::new(&code, &options).unwrap());
    let mut chain = nr::Decoder::new(&options).unwrap();
    let mut decodes = move || {
        let (llrs, mut messages) = (vec![4.0f32; FRAMES * 64], vec![1; 2 * FRAMES * 20]);
        let (first, second) = messages.split_at_mut(FRAMES * 20);
        plain.decode(&llrs, Outputs::new().messages(first)).is_ok()
            && chain.decode(uci, &llrs, Outputs::new().messages(second)).is_ok()
            && !messages.contains(&1)
    };
    assert!(decodes());
    let mut status = -1;
    // SAFETY: the child touches only its own decoders and the allocator, which glibc and musl keep
    // usable, and ends without unwinding.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            // A child that waits for a vanished thread ends by this alarm.
            libc::alarm(60);
            drop(unused);
            libc::_exit(i32::from(!decodes()));
        }
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
    }
    assert_eq!(status, 0);
}
