//! Finds out whether clusters pay, which depends on how much of a picture is hidden. Either way it has the same bits.
//!
//! Draws are made from clusters for a few frames, and the work that the tiles report is compared with what the draws
//! offered. If too little was skipped, clusters are left aside for a while.

/// The length of a trial, and the pause after one that fails. Here a flush and a clear each end a frame.
const TRIAL_FRAMES: u64 = 8;
const PAUSE_FRAMES: u64 = 256;

#[derive(Default)]
pub struct Trial {
    first_frame: u64,
    /// The work that the draws since then would be if nothing were skipped.
    offered: u64,
}

impl Trial {
    pub fn is_running(&self, frame: u64) -> bool {
        frame >= self.first_frame
    }

    pub fn offer(&mut self, work: usize) {
        self.offered += work as u64;
    }

    /// Ends the trial if it is over. It passes if `take_work_done` gives at most `percent` of what was offered.
    pub fn judge(&mut self, frame: u64, percent: u64, take_work_done: impl FnOnce() -> u64) {
        if frame >= self.first_frame + TRIAL_FRAMES {
            let offered = std::mem::take(&mut self.offered);
            let has_failed = 100 * take_work_done() > percent * offered && offered > 0;
            self.first_frame = if has_failed { frame + PAUSE_FRAMES } else { frame };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames, out of 600, in which clusters are used, when each has this much work left out of 100.
    fn frames_in_use(work: u64) -> usize {
        let mut trial = Trial::default();
        let mut done = 0;
        let mut run_frame = |&frame: &u64| {
            trial.judge(frame, 70, || std::mem::take(&mut done));
            let is_running = trial.is_running(frame);
            if is_running {
                trial.offer(100);
                done += work;
            }
            is_running
        };
        (0..600).filter(|frame| run_frame(frame)).count()
    }

    #[test]
    fn clusters_that_skip_enough_are_always_used() {
        assert_eq!(frames_in_use(70), 600);
    }

    #[test]
    fn clusters_that_skip_too_little_are_only_tried_now_and_then() {
        assert_eq!(frames_in_use(71), 3 * TRIAL_FRAMES as usize);
    }
}
