//! The one queue of jobs in the process. Workers serve it for ever, and a program's thread whenever it would wait.

#![allow(unsafe_code)]

use super::batch::{DrawBatch, GeometryWorker};
use super::scene::Scene;
use super::threads::{self, WorkerThreads};
use super::tile::TileWorker;
use crate::cluster::BuildQueue;
use crate::memory::abandon;
use crate::simd::FloatMode;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread looks for work before it sleeps. Waking one takes about as long, in a virtual machine.
const PATIENCE: Duration = Duration::from_micros(50);

/// The recorded data that may wait for each worker. Beyond it, the recording thread runs its batch itself, while the
/// data is still in its cache.
const BACKLOG: usize = 256 << 10;

// Geometry is the commonest task, so boxing its batch would only add an allocation.
#[allow(clippy::large_enum_variant)]
pub enum Task {
    Geometry {
        scene: Arc<Scene>,
        number: usize,
        batch: DrawBatch,
    },
    /// Makes a scene's tiles available.
    Begin(Arc<Scene>),
    Tiles(Arc<Scene>),
    Broadcast(Arc<Broadcast>),
    /// Builds clusters. No scene waits for it, so only workers take it.
    Build(Arc<BuildQueue>),
}

pub struct Broadcast {
    work: &'static (dyn Fn() + Sync),
    failure: Mutex<Option<Box<dyn std::any::Any + Send>>>,
}

/// The memory that one thread needs for jobs.
#[derive(Default)]
pub struct Scratch {
    pub geometry: GeometryWorker,
    pub tiles: Option<TileWorker>,
}

/// The standard library's locks are plain futexes, which a forked child can go on using.
static QUEUE: Mutex<Queue> = Mutex::new(Queue::new());
/// For workers: there is a task.
static WORK: Condvar = Condvar::new();
/// For other threads: there is a task, or one has ended.
static PROGRESS: Condvar = Condvar::new();
/// Grows with every signal, for threads that have not gone to sleep yet.
static SIGNALS: AtomicUsize = AtomicUsize::new(0);
static GENERATION: AtomicUsize = AtomicUsize::new(0);

pub(super) struct Queue {
    /// Ahead of geometry: they end the older scene, which frees its memory and shows it.
    urgent: VecDeque<Task>,
    geometry: VecDeque<Task>,
    builds: VecDeque<Task>,
    /// The bytes of recorded data in `geometry`.
    backlog: usize,
    #[allow(clippy::vec_box)]
    spare: Vec<Box<Scratch>>,
    /// The workers that were asked for, and those that started.
    wanted: usize,
    workers: WorkerThreads,
    sleeping_workers: usize,
    sleeping_others: usize,
    running: usize,
    /// No task may start, because the process is about to fork.
    paused: bool,
}

fn lock() -> MutexGuard<'static, Queue> {
    QUEUE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Task {
    fn recorded_bytes(&self) -> usize {
        if let Task::Geometry { batch, .. } = self { batch.draws.bytes() } else { 0 }
    }

    fn run(self, scratch: &mut Scratch, stop: &dyn Fn() -> bool) {
        let _mode = FloatMode::enter();
        match self {
            Task::Geometry { scene, number, batch } => scene.run_geometry(number, batch, scratch),
            Task::Begin(scene) => {
                if scene.begin() {
                    submit(Task::Tiles(scene));
                }
            }
            Task::Tiles(scene) => scene.run_tiles(scratch, stop),
            Task::Broadcast(broadcast) => broadcast.run(),
            Task::Build(builds) => builds.work(),
        }
    }
}

impl Broadcast {
    fn run(&self) {
        if let Err(payload) = catch_unwind(AssertUnwindSafe(self.work)) {
            *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(payload);
        }
    }
}

impl Queue {
    const fn new() -> Queue {
        Queue {
            urgent: VecDeque::new(),
            geometry: VecDeque::new(),
            builds: VecDeque::new(),
            backlog: 0,
            spare: Vec::new(),
            wanted: 0,
            workers: WorkerThreads::new(),
            sleeping_workers: 0,
            sleeping_others: 0,
            running: 0,
            paused: false,
        }
    }

    fn take(&mut self, is_worker: bool) -> Option<Task> {
        if self.paused {
            return None;
        }
        // Builds limit their own share of the time, and would never start if they had to wait for an idle worker.
        if let Some(build) = self.builds.pop_front_if(|_| is_worker) {
            return Some(build);
        }
        loop {
            match self.urgent.front() {
                // It stays in the queue, for every thread to join.
                Some(Task::Tiles(scene)) if scene.has_free_tiles() => return Some(Task::Tiles(scene.clone())),
                Some(Task::Tiles(_)) => drop(self.urgent.pop_front()),
                Some(_) => return self.urgent.pop_front(),
                None => return self.geometry.pop_front().inspect(|task| self.backlog -= task.recorded_bytes()),
            }
        }
    }

    /// Unlocks the queue, and wakes up to `workers` workers and every other thread that waits.
    fn signal(queue: MutexGuard<'static, Queue>, workers: usize) {
        let workers = workers.min(queue.sleeping_workers);
        let others = queue.sleeping_others;
        SIGNALS.fetch_add(1, Ordering::Relaxed);
        drop(queue);
        match workers {
            0 => {}
            1 => WORK.notify_one(),
            _ => WORK.notify_all(),
        }
        if others > 0 {
            PROGRESS.notify_all();
        }
    }
}

/// Runs a task that was taken from the queue, and locks the queue again.
fn run(
    mut queue: MutexGuard<'static, Queue>,
    task: Task,
    scratch: &mut Option<Box<Scratch>>,
    stop: &dyn Fn() -> bool,
) -> MutexGuard<'static, Queue> {
    let scratch = scratch.get_or_insert_with(|| queue.spare.pop().unwrap_or_default());
    queue.running += 1;
    drop(queue);
    task.run(scratch, stop);
    let mut queue = lock();
    queue.running -= 1;
    SIGNALS.fetch_add(1, Ordering::Relaxed);
    if queue.sleeping_others > 0 {
        PROGRESS.notify_all();
    }
    queue
}

/// Runs tasks until `done`, which only the end of a task can make true.
fn serve(is_worker: bool, done: &dyn Fn() -> bool) {
    let mut queue = lock();
    let mut scratch = None;
    let mut idle_since = None;
    while !done() {
        if let Some(task) = queue.take(is_worker) {
            queue = run(queue, task, &mut scratch, done);
            idle_since = None;
            continue;
        }
        let since = *idle_since.get_or_insert_with(Instant::now);
        if since.elapsed() < PATIENCE {
            let seen = SIGNALS.load(Ordering::Relaxed);
            drop(queue);
            while SIGNALS.load(Ordering::Relaxed) == seen && since.elapsed() < PATIENCE {
                // The X server may be waiting for this CPU.
                std::thread::yield_now();
            }
            queue = lock();
            continue;
        }
        *(if is_worker { &mut queue.sleeping_workers } else { &mut queue.sleeping_others }) += 1;
        queue = (if is_worker { &WORK } else { &PROGRESS }).wait(queue).unwrap_or_else(PoisonError::into_inner);
        *(if is_worker { &mut queue.sleeping_workers } else { &mut queue.sleeping_others }) -= 1;
    }
    queue.spare.extend(scratch);
}

/// Works on pending jobs until `done`, which only the end of a job can make true.
pub fn help_until(done: &dyn Fn() -> bool) {
    if !done() {
        serve(false, done);
    }
}

/// Tries, once, to have `wanted` workers. Returns how many there are.
pub fn start_workers(wanted: usize) -> usize {
    threads::watch_forks();
    let mut queue = lock();
    while queue.wanted < wanted {
        queue.wanted += 1;
        queue.workers.spawn(|| serve(true, &|| false));
    }
    queue.workers.keep_off_this_cpu();
    queue.workers.count()
}

pub fn submit(task: Task) {
    let mut queue = lock();
    let wake = if matches!(task, Task::Tiles(_)) { usize::MAX } else { 1 };
    let runs_here = match task {
        Task::Geometry { .. } => {
            let backlog = queue.backlog + task.recorded_bytes();
            backlog > BACKLOG * queue.workers.count().max(1) && !queue.geometry.is_empty()
        }
        Task::Build(_) => queue.workers.count() == 0,
        _ => false,
    };
    if runs_here && !queue.paused {
        let mut scratch = None;
        return run(queue, task, &mut scratch, &|| false).spare.extend(scratch);
    }
    queue.backlog += task.recorded_bytes();
    match task {
        Task::Geometry { .. } => queue.geometry.push_back(task),
        Task::Build(_) => queue.builds.push_back(task),
        _ => queue.urgent.push_back(task),
    }
    Queue::signal(queue, wake);
}

/// Runs `work` on this thread and on any workers that come free before it returns here. Returns when all have.
pub fn broadcast(work: &(dyn Fn() + Sync)) {
    // SAFETY: only tasks hold the reference, and this function neither returns nor unwinds until none is left.
    let work = unsafe { std::mem::transmute::<&(dyn Fn() + Sync), &'static (dyn Fn() + Sync)>(work) };
    let broadcast = Arc::new(Broadcast { work, failure: Mutex::new(None) });
    let mut queue = lock();
    (0..queue.workers.count()).for_each(|_| queue.urgent.push_front(Task::Broadcast(broadcast.clone())));
    Queue::signal(queue, usize::MAX);
    broadcast.run();
    lock().urgent.retain(|task| !matches!(task, Task::Broadcast(other) if Arc::ptr_eq(other, &broadcast)));
    // Other jobs must not be taken up meanwhile: the caller may hold locks that they need.
    while Arc::strong_count(&broadcast) > 1 {
        std::thread::yield_now();
    }
    std::sync::atomic::fence(Ordering::Acquire);
    if let Some(payload) = broadcast.failure.lock().unwrap_or_else(PoisonError::into_inner).take() {
        resume_unwind(payload);
    }
}

/// How many forks lie between the first process and this one.
pub fn generation() -> usize {
    GENERATION.load(Ordering::Relaxed)
}

/// Waits for the running tasks, so that a child inherits no lock of theirs, and keeps the queue locked. It gives up
/// waiting after a while, since a signal handler may fork on a thread that is itself in a task.
pub(super) fn pause() -> MutexGuard<'static, Queue> {
    let mut queue = lock();
    queue.paused = true;
    queue.sleeping_others += 1;
    let wait = PROGRESS.wait_timeout_while(queue, Duration::from_secs(2), |queue| queue.running > 0);
    let (mut queue, _) = wait.unwrap_or_else(PoisonError::into_inner);
    queue.paused = false;
    queue.sleeping_others -= 1;
    queue
}

/// Undoes [`pause`]. A child has no workers, and the jobs that it inherited are its parent's to run.
pub(super) fn resume(mut queue: MutexGuard<'static, Queue>, in_child: bool) {
    if in_child {
        abandon(std::mem::replace(&mut *queue, Queue::new()));
        GENERATION.fetch_add(1, Ordering::Relaxed);
    }
    Queue::signal(queue, usize::MAX);
}
