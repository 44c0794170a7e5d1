//! A child process inherits a decoder, but not its threads.
#![cfg(all(target_os = "linux", feature = "threads"))]

#[path = "common/workers.rs"]
mod workers;

use softpolar::{Code, Decoder, DecoderOptions, Outputs, nr};

/// It is alone in its binary, so that no other test holds a lock at the fork.
#[test]
fn a_child_decodes_with_and_drops_the_decoders_of_its_parent() {
    // Pinned workers are shared, so their number depends on the cores given.
    let (options, core) =
        (DecoderOptions::new().threads(2), core_affinity::get_core_ids().unwrap()[0].id);
    fork_with(&options.clone().pin(false), 2);
    fork_with(&options.cores(&[core]), 1);
}

/// Two decoders with these `options` must start so many `threads` in the child.
fn fork_with(options: &DecoderOptions, threads: usize) {
    const FRAMES: usize = 4096;
    let (code, uci) = (Code::new(64, 20).unwrap(), nr::Transmission::uci(20, 64).unwrap());
    let [mut plain, unused] = [(); 2].map(|()| Decoder::new(&code, options).unwrap());
    let mut chain = nr::Decoder::new(options).unwrap();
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
            let right = decodes();
            let started = workers::statuses().len();
            drop(decodes);
            let faults = [!right, started != threads, !workers::statuses().is_empty()];
            libc::_exit(faults.iter().position(|&fault| fault).map_or(0, |at| at as i32 + 1));
        }
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
    }
    let meaning = "1: wrong bits; 2: not the workers expected; 3: a worker was left";
    assert_eq!((libc::WIFEXITED(status), libc::WEXITSTATUS(status)), (true, 0), "{meaning}");
}
