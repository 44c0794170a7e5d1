//! Where worker threads run, and which decoders share them.
#![cfg(all(target_os = "linux", feature = "threads"))]

#[path = "common/workers.rs"]
mod workers;

use softpolar::{Code, Decoder, DecoderOptions, Outputs};
use workers::statuses;

/// The cores that each worker thread may run on, as Linux lists them. There must be `count`.
fn workers(count: usize) -> Vec<String> {
    let mut cores: Vec<_> = statuses().iter().map(|status| allowed(status)).collect();
    assert_eq!(cores.len(), count, "{cores:?}");
    cores.sort();
    cores
}

fn allowed(status: &str) -> String {
    status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:")).unwrap().trim().into()
}

/// It is alone in its binary, so that it sees no other test's threads.
#[test]
fn workers_go_where_they_are_told_and_are_shared() {
    let code = Code::new(256, 100).unwrap();
    let new = |options: DecoderOptions| Decoder::new(&code, &options);
    let cores = core_affinity::get_core_ids().unwrap();
    let (first, options) = (cores[0].id, DecoderOptions::new);
    let mut each: Vec<_> = cores.iter().map(|core| core.id.to_string()).collect();
    each.sort();

    // A thread that has pinned itself does not confine the workers.
    let all = std::thread::available_parallelism().unwrap().get();
    assert!(core_affinity::set_for_current(cores[0]));
    assert_eq!(new(options()).unwrap().threads(), all);
    let free = new(options().threads(2).pin(false)).unwrap();
    assert_eq!(workers(1), [allowed(&std::fs::read_to_string("/proc/self/status").unwrap())]);
    drop(free);
    workers(0);
    let spread = new(options().threads(cores.len() + 1)).unwrap();
    assert_eq!(workers(cores.len()), each);
    drop(spread);
    workers(0);

    // No worker outlives its decoder, nor a refusal, so a library can be unloaded at once.
    for _ in 0..20 {
        drop(new(options().threads(4)).unwrap());
        workers(0);
        new(options().cores(&[first, 1023])).unwrap_err();
        workers(0);
    }

    let last = cores[cores.len() - 1].id;
    let mut decoders = [(); 3].map(|()| new(options().threads(3).cores(&[last])).unwrap());
    assert_eq!(workers(2), [last.to_string(), last.to_string()]);
    let frames = decoders[0].batch_size();
    assert!(frames >= 3 * new(options().cores(&[first])).unwrap().batch_size());
    let messages: Vec<u8> = (0..frames * 100).map(|index| (index * index / 7 % 2) as u8).collect();
    let mut sent = vec![0; frames * 256];
    code.encode(&messages, &mut sent).unwrap();
    let llrs: Vec<f32> = sent.iter().map(|&bit| 4.0 - 8.0 * f32::from(bit)).collect();
    std::thread::scope(|scope| {
        for decoder in &mut decoders {
            scope.spawn(|| {
                for frames in (0..200).map(|round| frames >> (round % 12)) {
                    let mut got = vec![2; frames * 100];
                    decoder
                        .decode(&llrs[..frames * 256], Outputs::new().messages(&mut got))
                        .unwrap();
                    assert!(got == messages[..got.len()]);
                }
            });
        }
    });

    for (options, cause) in [
        (options().cores(&[]), "number of cores"),
        (options().cores(&[first, 1023]), "core 1023"),
        (options().cores(&[1 << 20]), "from 0 to 1023"),
        (options().cores(&[first]).pin(false), "not pinned"),
    ] {
        let error = new(options).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
