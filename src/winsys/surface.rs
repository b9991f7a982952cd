//! A window, pixmap or pbuffer: its planes, and swapping and flushing them.
//!
//! A surface has every kind of plane, since an untouched one costs nothing. Each context sees those of its config, so
//! configs can share an X visual, and even a window.

use super::config::{self, Config};
use super::meter::{Label, Meter};
use super::pacing::{Pacer, period_of_interval, sleep_until};
use super::present::{Present, RestoreFront};
use super::x11::output::Output;
use super::x11::target::{Kind, Target};
use super::{capture, statistics};
use crate::context::framebuffer::{Access, Buffers, Description, Drawable};
use crate::frame::{Fence, Options, Renderer};
use crate::image::Plane;
use crate::math::Rect;
use crate::raster::{self, TileOp};
use crate::settings::{FrameRate, settings};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A frame that comes this long after the last is not part of a stream. Nothing may follow to push it out, and nothing
/// is gained by overlapping it, so the program waits for it.
const PAUSE: Duration = Duration::from_millis(100);

struct State {
    buffers: Buffers,
    /// Counts the changes of `buffers`.
    generation: u64,
    /// That of the view that was made last.
    config: Config,
    /// Where the front picture is, when the front plane is out of date.
    front_in_image: Option<Arc<Output>>,
    /// X may have drawn over the front picture.
    front_on_server: bool,
    /// The front plane has drawing that is not shown.
    front_drawn: bool,
    last_frame: Option<Instant>,
    pacer: Pacer,
    meter: Meter,
}

impl State {
    fn size(&self) -> (usize, usize) {
        (self.buffers.width, self.buffers.height)
    }

    fn resize(&mut self, size: (usize, usize)) {
        if size != self.size() {
            self.buffers = all_buffers(size);
            self.generation += 1;
            self.front_in_image = None;
        }
    }

    /// Queues `op` for every tile. The target is the one that the program most likely drew to, which lets the renderer
    /// go through each tile once.
    fn queue(&self, renderer: &mut Renderer, color: &Arc<Plane>, op: impl TileOp + 'static) {
        let Buffers { width, height, depth, stencil, .. } = visible(&self.buffers, &self.config.buffers);
        renderer.set_target(&raster::RenderTarget { width, height, color: vec![color.clone()], depth, stencil });
        renderer.tile_op(color.bounds(), Arc::new(op), 0);
    }
}

pub struct Surface {
    /// A pbuffer has none.
    pub target: Option<Target>,
    /// The swap interval.
    pub interval: AtomicU32,
    /// The GLX events that the program has selected. No buffer of ours is ever clobbered, so none comes.
    pub event_mask: AtomicU32,
    /// A frame has ended, and nobody has looked for a new size since.
    between_frames: AtomicBool,
    state: Mutex<State>,
    /// Follows the last frame.
    shown: Mutex<Option<Fence>>,
}

impl Surface {
    pub fn on_screen(target: Target, config: Config) -> Arc<Surface> {
        Surface::new(target.size(), Some(target), config)
    }

    pub fn off_screen(size: (usize, usize), config: Config) -> Arc<Surface> {
        Surface::new(size, None, config)
    }

    fn new(size: (usize, usize), target: Option<Target>, config: Config) -> Arc<Surface> {
        let state = State {
            buffers: all_buffers(size),
            generation: 0,
            config,
            front_in_image: None,
            front_on_server: false,
            front_drawn: false,
            last_frame: None,
            pacer: Pacer::default(),
            meter: Meter::default(),
        };
        Arc::new(Surface {
            target,
            interval: AtomicU32::new(0),
            event_mask: AtomicU32::new(0),
            between_frames: AtomicBool::new(true),
            state: Mutex::new(state),
            shown: Mutex::new(None),
        })
    }

    /// The surface as a context with this config sees it, from now on.
    pub fn view(self: &Arc<Self>, config: Config) -> Arc<dyn Drawable> {
        self.state.lock().config = config;
        self.between_frames.store(true, Relaxed);
        self.refresh(None);
        if self.target.as_ref().is_some_and(|target| target.kind == Kind::Pixmap) {
            self.take_in_x_drawing();
        }
        Arc::new(View { surface: self.clone(), description: config.buffers })
    }

    pub fn config(&self) -> Config {
        self.state.lock().config
    }

    /// The size that the server has now.
    pub fn query_size(&self) -> (usize, usize) {
        match &self.target {
            Some(target) => {
                target.catch_up();
                target.size()
            }
            None => self.state.lock().size(),
        }
    }

    fn refresh(&self, viewport: Option<Rect>) -> u64 {
        let Some(target) = self.target.as_ref().filter(|target| target.kind == Kind::Window) else { return 0 };
        let frame_begins = self.between_frames.swap(false, Relaxed);
        // A size that only we have heard of waits for the end of the frame, rather than spoil it.
        let due = frame_begins || viewport.is_some() || target.reconfigured.load(Relaxed);
        if due {
            target.look_for_resize(viewport, frame_begins);
        }
        let mut state = self.state.lock();
        if due {
            state.resize(target.size());
        }
        state.generation
    }

    /// `glXWaitX`: later drawing to the front buffer goes over what X has drawn.
    pub fn take_in_x_drawing(&self) {
        let Some(target) = &self.target else { return };
        target.follow_program();
        // Reading a window back is too slow to do on the chance that another client has drawn in it.
        let overdrawn = target.overdrawn.fetch_or(target.kind == Kind::Pixmap, Relaxed) || target.kind == Kind::Pixmap;
        let mut state = self.state.lock();
        state.front_on_server |= overdrawn && !state.front_drawn;
    }

    /// Shows the back buffer, which keeps its contents. Without one, this is a flush.
    pub fn swap(&self, renderer: &mut Renderer) {
        if self.state.lock().config.buffers.double_buffered {
            self.present(renderer, true);
        } else {
            self.show_front(renderer, false);
        }
        let period = match settings().frame_rate {
            FrameRate::Program => period_of_interval(self.interval.load(Relaxed)),
            FrameRate::Cap(rate) => Duration::from_secs_f64(rate.recip()),
            FrameRate::Unlimited => Duration::ZERO,
        };
        if !period.is_zero() && self.target.is_some() {
            let deadline = self.state.lock().pacer.deadline(Instant::now(), period);
            sleep_until(deadline);
        }
    }

    fn show_front(&self, renderer: &mut Renderer, wait: bool) {
        if self.target.is_some() && self.state.lock().front_drawn {
            self.present(renderer, false);
        }
        if wait {
            // The server copies the last frame meanwhile.
            renderer.finish();
            self.wait_until_shown();
        }
    }

    fn present(&self, renderer: &mut Renderer, from_back: bool) {
        let last_frame = self.state.lock().last_frame;
        let alone = self.target.is_some() && last_frame.is_none_or(|time| time.elapsed() > PAUSE);
        match &self.target {
            Some(target) if alone => target.catch_up(),
            Some(target) => target.follow_program(),
            None => {}
        }
        let mut state = self.state.lock();
        let front = state.buffers.front.clone();
        let source = state.buffers.back.clone().filter(|_| from_back).unwrap_or_else(|| front.clone());
        let delivery = self.target.as_ref().and_then(|target| target.prepare(state.size(), &state.config.buffers));
        let label = settings().show_fps.then(|| Label::new(state.meter.tick(Instant::now()), source.height()));
        let exact = delivery.as_ref().filter(|delivery| from_back && delivery.encoder.is_identity() && label.is_none());
        state.front_in_image = exact.map(|delivery| delivery.output.clone());
        state.front_drawn = false;
        state.front_on_server = false;
        let copy = (from_back && exact.is_none()).then_some(front);
        let level = renderer.options().level;
        state.queue(renderer, &source, Present::new(level, source.clone(), copy, delivery, label));
        let fence = renderer.flush();
        *self.shown.lock() = Some(fence.clone());
        if let Some(target) = &self.target {
            state.resize(target.size());
        }
        drop(state);
        if let Some(path) = settings().frame_path(statistics::count_frame()) {
            fence.wait();
            capture::save(&source, &path);
        }
        if alone {
            self.wait_until_shown();
        }
        self.state.lock().last_frame = Some(Instant::now());
        self.between_frames.store(true, Relaxed);
    }

    /// Returns once the server has every frame so far.
    pub fn wait_until_shown(&self) {
        let fence = self.shown.lock().clone();
        if let Some(fence) = fence {
            fence.wait();
        }
        if let Some(target) = &self.target {
            target.wait();
        }
    }

    /// Shows the front picture again in the colours of a changed palette, as a display with a colormap would at once.
    pub fn recolor(&self) {
        let Some(target) = self.target.as_ref().filter(|target| target.kind == Kind::Window) else { return };
        let shows_indexes = |state: &State| state.config.buffers.index_mode && state.last_frame.is_some();
        if shows_indexes(&self.state.lock()) {
            self.wait_until_shown();
            let (front, description) = {
                let state = self.state.lock();
                (state.buffers.front.clone(), state.config.buffers)
            };
            deliver_now(front, &description, target);
        }
    }

    /// `eglCopyBuffers`. The caller has finished all drawing.
    pub fn copy_to(&self, target: &Target) {
        let (Buffers { front, back, .. }, description) = {
            let state = self.state.lock();
            (visible(&state.buffers, &state.config.buffers), state.config.buffers)
        };
        deliver_now(back.unwrap_or(front), &description, target);
    }

    fn use_front(&self, access: Access, renderer: &mut Renderer) {
        let mut state = self.state.lock();
        let front = state.buffers.front.clone();
        let description = state.config.buffers;
        if let Some(output) = state.front_in_image.take() {
            state.queue(renderer, &front, RestoreFront { output, front: front.clone() });
        }
        state.front_drawn |= access == Access::Draw;
        let on_server = std::mem::take(&mut state.front_on_server);
        drop(state);
        if let Some(target) = self.target.as_ref().filter(|_| on_server) {
            renderer.finish();
            target.read_back(&front, &description);
        }
    }
}

/// A renderer for work on a surface when the thread has no context.
pub fn lone_renderer() -> Renderer {
    Renderer::new(Options { level: settings().simd, threads: 1, cache: false })
}

/// Brings a plane that nothing is drawing in to `target`, on this thread.
fn deliver_now(source: Arc<Plane>, description: &Description, target: &Target) {
    let (width, height) = (source.width(), source.height());
    let delivery = (width * height > 0).then(|| target.prepare((width, height), description)).flatten();
    let mut renderer = lone_renderer();
    renderer.set_target(&raster::RenderTarget {
        width,
        height,
        color: vec![source.clone()],
        depth: None,
        stencil: None,
    });
    let present = Present::new(settings().simd, source, None, delivery, None);
    renderer.tile_op(Rect::EVERYTHING, Arc::new(present), 0);
    renderer.finish();
    target.wait();
}

fn all_buffers((width, height): (usize, usize)) -> Buffers {
    Buffers::new(&config::combinations(false).next().unwrap_or_default(), width, height)
}

fn visible(all: &Buffers, description: &Description) -> Buffers {
    Buffers {
        width: all.width,
        height: all.height,
        front: all.front.clone(),
        back: all.back.clone().filter(|_| description.double_buffered),
        aux: all.aux[..description.aux_buffers].to_vec(),
        depth: all.depth.clone().filter(|_| description.depth),
        stencil: all.stencil.clone().filter(|_| description.stencil),
        accumulation: all.accumulation.clone().filter(|_| description.accumulation),
    }
}

struct View {
    surface: Arc<Surface>,
    description: Description,
}

impl Drawable for View {
    fn description(&self) -> Description {
        self.description
    }

    fn buffers(&self) -> Buffers {
        visible(&self.surface.state.lock().buffers, &self.description)
    }

    fn refresh(&self, viewport: Option<Rect>) -> u64 {
        self.surface.refresh(viewport)
    }

    fn use_front(&self, access: Access, renderer: &mut Renderer) {
        self.surface.use_front(access, renderer);
    }

    fn show(&self, renderer: &mut Renderer, wait: bool) {
        self.surface.show_front(renderer, wait);
    }
}
