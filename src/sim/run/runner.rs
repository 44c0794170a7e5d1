//! Sharing the frames of a point among the workers.

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::ledger::{Ledger, Span};
use super::results::Results;
use crate::decoder::pool::{Pool, lock};
use crate::sim::error::{Error, Result};
use crate::sim::link::channel::Conditions;
use crate::sim::link::score::Outcome;
use crate::sim::link::trial::Trial;

/// The workers pause this often, so that the calling thread can report, save or stop.
const SITTING: Duration = Duration::from_millis(200);

/// Jobs grow until they take this long. Their size has no effect on the counts.
const JOB_TIME: Duration = Duration::from_millis(4);
const MAX_JOB_FRAMES: u64 = 1 << 14;

pub struct Runner {
    pool: Pool,
    workers: Vec<Worker>,
}

struct Worker {
    trial: Box<dyn Trial>,
    outcomes: Vec<Outcome>,
}

/// What the workers share during a sitting.
struct Board<'a> {
    ledger: &'a mut Ledger,
    max_errors: Option<u64>,
    /// The frames before this one are handed out.
    next: u64,
    job_frames: u64,
    failure: Option<Error>,
}

impl Board<'_> {
    fn take_job(&mut self) -> Option<Range<u64>> {
        let gap =
            self.ledger.missing(self.max_errors).into_iter().find(|gap| gap.end > self.next)?;
        let first = gap.start.max(self.next);
        self.next = gap.end.min(first + self.job_frames);
        Some(first..self.next)
    }
}

impl Runner {
    pub fn new(pool: Pool, trial: impl Fn() -> Result<Box<dyn Trial>>) -> Result<Self> {
        let worker = |_| Ok(Worker { trial: trial()?, outcomes: Vec::new() });
        let workers = (0..pool.workers()).map(worker).collect::<Result<_>>()?;
        Ok(Self { pool, workers })
    }

    pub fn run(
        &mut self,
        results: &mut Results,
        report: &mut dyn FnMut(&Results) -> ControlFlow<()>,
    ) -> Result<()> {
        let (max_errors, mut job_frames) = (results.spec.point_errors(), 0);
        let has_work = |ledger: &Ledger| !ledger.missing(max_errors).is_empty();
        while let Some(point) = results.ledgers.iter().position(has_work) {
            let conditions = results.spec.conditions(point)?;
            let ledger = &mut results.ledgers[point];
            job_frames = job_frames.max(self.workers[0].trial.group() as u64);
            let board = Board { ledger, max_errors, next: 0, job_frames, failure: None };
            job_frames = self.sit(&conditions, board)?;
            if !has_work(&results.ledgers[point]) {
                // Frames may be far slower at the next point.
                job_frames = 0;
                results.plan();
            }
            if report(results).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Works for one sitting, and returns the size that jobs have reached.
    fn sit(&mut self, conditions: &Conditions, board: Board<'_>) -> Result<u64> {
        let (start, cut) = (Instant::now(), board.max_errors.is_some());
        let board = Mutex::new(board);
        let jobs = std::iter::from_fn(|| {
            let mut board = lock(&board);
            // Even on a machine that stalls, a sitting does one job.
            let over = board.failure.is_some() || board.next > 0 && start.elapsed() > SITTING;
            if over { None } else { board.take_job() }
        });
        self.pool.run(&mut self.workers, jobs, |Worker { trial, outcomes }, job| {
            let (begun, frames) = (Instant::now(), job.end - job.start);
            outcomes.resize(frames as usize, Outcome::default());
            if let Err(failure) = trial.run(conditions, job.start, outcomes) {
                lock(&board).failure = Some(failure);
                return;
            }
            let (spans, quick) =
                (Span::split(job.start, outcomes, cut), begun.elapsed() < JOB_TIME);
            let board = &mut *lock(&board);
            board.ledger.insert(spans, board.max_errors);
            if quick && frames == board.job_frames && frames < MAX_JOB_FRAMES {
                board.job_frames *= 2;
            }
        });
        let board = board.into_inner().unwrap_or_else(PoisonError::into_inner);
        board.ledger.seconds += start.elapsed().as_secs_f64();
        board.failure.map_or(Ok(board.job_frames), Err)
    }
}
