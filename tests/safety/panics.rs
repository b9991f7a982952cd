//! A panic inside the library is logged once and becomes a GL error. The faults come from a drawable and a tile
//! operation that are defined here, so the library has no switch for them.

use crate::window::{Window, make_current, release, with_context};
use evergl::abi::exports::*;
use evergl::context::Context;
use evergl::context::framebuffer::{Access, Buffers, Description, Drawable};
use evergl::frame::{Renderer, RendererOptions};
use evergl::gl;
use evergl::math::Rect;
use evergl::raster::TileOp;
use evergl::simd::Level;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

unsafe extern "C" {
    /// What the loader runs for the shared library.
    safe fn evergl_on_load();
}

/// Panics in the next `glViewport`, on the calling thread.
struct FaultyWindow(Arc<dyn Drawable>, AtomicBool);

impl Drawable for FaultyWindow {
    fn description(&self) -> Description {
        self.0.description()
    }

    fn buffers(&self) -> Buffers {
        self.0.buffers()
    }

    fn refresh(&self, _: Option<Rect>) -> u64 {
        assert!(!self.1.swap(false, Relaxed), "a fault in a command");
        0
    }

    fn use_front(&self, _: Access, _: &mut Renderer) {}

    fn show(&self, _: &mut Renderer, _: bool) {}
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Begin,
    Tile,
    End,
}

/// Panics at one stage, and says when it has done so on a thread other than the program's.
struct FaultyOp(Stage, std::thread::ThreadId, std::sync::mpsc::Sender<()>);

impl FaultyOp {
    fn reach(&self, stage: Stage) {
        if stage == self.0 {
            if std::thread::current().id() != self.1 {
                _ = self.2.send(());
            }
            panic!("a fault in a job");
        }
    }
}

impl TileOp for FaultyOp {
    fn begin(&self) {
        self.reach(Stage::Begin);
    }

    fn tile(&self, _: usize, _: usize, _: Rect) {
        self.reach(Stage::Tile);
    }

    fn end(&self) {
        self.reach(Stage::End);
    }
}

const SIZE: usize = 200;

/// Checks that there is one error, and that drawing still works.
fn check_recovery(shade: u8) {
    let mut pixels = vec![0u8; SIZE * SIZE];
    // SAFETY: `pixels` holds what is read.
    unsafe {
        glFinish();
        assert_eq!([glGetError(), glGetError()], [gl::OUT_OF_MEMORY, gl::NO_ERROR]);
        glColor3ub(shade, 0, 0);
        glRecti(-1, -1, 1, 1);
        glReadPixels(0, 0, SIZE as i32, SIZE as i32, gl::RED, gl::UNSIGNED_BYTE, pixels.as_mut_ptr().cast());
        assert_eq!(glGetError(), gl::NO_ERROR);
    }
    assert!(pixels.iter().all(|&red| red == shade));
}

fn suffer_faults() {
    evergl_on_load();
    let window = Arc::new(FaultyWindow(Window::open(Description::default(), SIZE, SIZE), AtomicBool::new(false)));
    let options = RendererOptions { level: Level::best(), threads: 3, cache: true };
    make_current(Context::with_options(Arc::default(), false, options));
    with_context(|context| context.set_drawables(Some(window.clone()), Some(window.clone())));

    window.1.store(true, Relaxed);
    // SAFETY: it takes no pointer.
    unsafe { glViewport(0, 0, SIZE as i32, SIZE as i32) };
    check_recovery(10);

    for (shade, stage) in [(20, Stage::Begin), (30, Stage::Tile), (40, Stage::End)] {
        let (sender, on_worker) = std::sync::mpsc::channel();
        let op = Arc::new(FaultyOp(stage, std::thread::current().id(), sender));
        with_context(|context| {
            context.renderer().tile_op(Rect { x0: 0, y0: 0, x1: SIZE as i32, y1: SIZE as i32 }, op, 0);
            context.renderer().flush();
        });
        // This thread does not help meanwhile, so a worker meets the fault.
        on_worker.recv().expect("a worker ran the operation");
        check_recovery(shade);
    }
    drop(release());
}

/// The hook and the log belong to the process, so the test runs itself again in another.
#[test]
fn a_panic_in_a_command_or_on_a_worker_is_logged_once_and_leaves_the_context_usable() {
    if std::env::var_os("SUFFER_FAULTS").is_some() {
        return suffer_faults();
    }
    let child = std::process::Command::new("timeout")
        .arg("60")
        .arg(std::env::current_exe().unwrap())
        .args(["panics::", "--nocapture"])
        .env("SUFFER_FAULTS", "1")
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&child.stderr);
    assert!(child.status.success(), "{}: {log}", child.status);
    assert_eq!(log.lines().count(), 1, "{log}");
    assert!(log.starts_with("evergl: internal error at ") && log.contains("a fault in a command"), "{log}");
}
