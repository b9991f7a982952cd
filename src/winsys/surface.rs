//! A window, pixmap or pbuffer: its planes, and swapping and flushing them.
//!
//! A surface has every kind of plane, since an untouched one costs nothing. Each context sees those of its config, so
//! configs can share an X visual, and even a window.
//!
//! A `client` is the `Display` that the program's call goes through. A pbuffer needs none.

use super::config::{self, Config};
use super::frame_rate::{FrameRateMeter, FrameRateOverlay};
use super::pacing::{Pacer, period_of_interval, sleep_until};
use super::present::{PresentOp, RestoreFrontOp};
use super::x11::client::Client;
use super::x11::drawable::{DrawableKind, Presentation, XDrawable};
use super::x11::presenter::Presenter;
use super::{capture, statistics};
use crate::context::framebuffer::{Access, Buffers, Description, Drawable};
use crate::frame::{Fence, Renderer, RendererOptions};
use crate::image::Plane;
use crate::math::Rect;
use crate::raster::{RenderTarget, TileOp};
use crate::settings::{FrameRate, settings};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A frame that comes this long after the last is not part of a stream. Nothing may follow to push it out, and nothing
/// is gained by overlapping it, so the program waits for it.
const PAUSE: Duration = Duration::from_millis(100);

struct SurfaceState {
    buffers: Buffers,
    /// Counts the changes of `buffers`.
    generation: u64,
    /// The generation that the last frame came from.
    presented_generation: u64,
    /// The config of the view that was made last.
    config: Config,
    /// Has the front picture in its staging image, while the front plane is out of date.
    front_in_staging: Option<Arc<Presenter>>,
    /// X may have drawn over the front picture.
    front_on_server: bool,
    /// The front plane has drawing that is not shown.
    front_drawn: bool,
    last_frame: Option<Instant>,
    pacer: Pacer,
    meter: FrameRateMeter,
}

impl SurfaceState {
    fn size(&self) -> (usize, usize) {
        (self.buffers.width, self.buffers.height)
    }

    fn resize(&mut self, size: (usize, usize)) {
        if size != self.size() {
            self.replace_buffers(size);
        }
    }

    fn replace_buffers(&mut self, size: (usize, usize)) {
        self.buffers = all_buffers(size, &self.config.buffers);
        self.generation += 1;
        self.front_in_staging = None;
    }

    fn set_config(&mut self, config: Config) {
        let storage = |config: &Config| (config.buffers.samples, config.buffers.srgb);
        if storage(&std::mem::replace(&mut self.config, config)) != storage(&config) {
            self.replace_buffers(self.size());
        }
    }

    /// Queues `op` for every tile. The target is the one that the program most likely drew to, which lets the renderer
    /// go through each tile once.
    fn queue(&self, renderer: &mut Renderer, color: &Arc<Plane>, op: impl TileOp + 'static) {
        let Buffers { width, height, depth, stencil, .. } = visible(&self.buffers, &self.config.buffers);
        renderer.set_target(&RenderTarget { width, height, color: vec![color.clone()], depth, stencil });
        renderer.tile_op(color.bounds(), Arc::new(op), 0);
    }

    /// Queues the work that makes the back plane, or the front one, the surface's picture. Returns that plane.
    fn queue_frame(
        &mut self,
        renderer: &mut Renderer,
        from_back: bool,
        presentation: Option<Presentation>,
    ) -> Arc<Plane> {
        let front = self.buffers.front.clone();
        let source = self.buffers.back.clone().filter(|_| from_back).unwrap_or_else(|| front.clone());
        // Another thread may have resized the surface since the presentation was prepared.
        let mut presentation = presentation.filter(|presentation| presentation.presenter.size() == self.size());
        if let Some(presentation) = &mut presentation {
            presentation.reconvert |=
                std::mem::replace(&mut self.presented_generation, self.generation) != self.generation;
        }
        let overlay =
            settings().show_fps.then(|| FrameRateOverlay::new(self.meter.tick(Instant::now()), source.height()));
        let is_exact =
            |presentation: &&Presentation| from_back && presentation.encoder.is_identity() && overlay.is_none();
        self.front_in_staging = presentation.as_ref().filter(is_exact).map(|exact| exact.presenter.clone());
        self.front_drawn = false;
        self.front_on_server = false;
        let copy = (from_back && self.front_in_staging.is_none()).then_some(front);
        let level = renderer.options().level;
        self.queue(renderer, &source, PresentOp::new(level, source.clone(), copy, presentation, overlay));
        source
    }
}

pub struct Surface {
    /// A pbuffer has none.
    pub drawable: Option<XDrawable>,
    pub swap_interval: AtomicU32,
    /// The GLX events that the program has selected. No buffer of ours is ever clobbered, so none comes.
    pub event_mask: AtomicU32,
    /// A frame has ended, and nobody has looked for a new size since.
    between_frames: AtomicBool,
    state: Mutex<SurfaceState>,
    /// Follows the last frame.
    frame_fence: Mutex<Option<Fence>>,
}

impl Surface {
    pub fn on_screen(drawable: XDrawable, config: Config) -> Arc<Surface> {
        Surface::new(drawable.size(), Some(drawable), config)
    }

    pub fn off_screen(size: (usize, usize), config: Config) -> Arc<Surface> {
        Surface::new(size, None, config)
    }

    fn new(size: (usize, usize), drawable: Option<XDrawable>, config: Config) -> Arc<Surface> {
        let state = SurfaceState {
            buffers: all_buffers(size, &config.buffers),
            generation: 0,
            presented_generation: 0,
            config,
            front_in_staging: None,
            front_on_server: false,
            front_drawn: false,
            last_frame: None,
            pacer: Pacer::default(),
            meter: FrameRateMeter::default(),
        };
        Arc::new(Surface {
            drawable,
            swap_interval: AtomicU32::new(0),
            event_mask: AtomicU32::new(0),
            between_frames: AtomicBool::new(true),
            state: Mutex::new(state),
            frame_fence: Mutex::new(None),
        })
    }

    /// None for a pbuffer.
    pub fn kind(&self) -> Option<DrawableKind> {
        self.drawable.as_ref().map(|drawable| drawable.kind)
    }

    fn window(&self) -> Option<&XDrawable> {
        self.drawable.as_ref().filter(|drawable| drawable.kind == DrawableKind::Window)
    }

    /// The surface as a context with this config sees it, from now on.
    pub fn view(self: &Arc<Self>, config: Config, client: Option<&Arc<Client>>) -> Arc<dyn Drawable> {
        let view = SurfaceView { surface: self.clone(), description: config.buffers, client: client.cloned() };
        self.state.lock().set_config(config);
        self.between_frames.store(true, Relaxed);
        view.refresh(None);
        if self.kind() == Some(DrawableKind::Pixmap) {
            self.take_in_x_drawing(view.client.as_deref());
        }
        Arc::new(view)
    }

    pub fn config(&self) -> Config {
        self.state.lock().config
    }

    /// The size that the server has now.
    pub fn query_size(&self, client: Option<&Client>) -> (usize, usize) {
        match self.window().zip(client) {
            Some((window, client)) => {
                window.catch_up(client);
                window.size()
            }
            None => self.state.lock().size(),
        }
    }

    fn refresh(&self, viewport: Option<Rect>, client: Option<&Client>) -> u64 {
        let Some((window, client)) = self.window().zip(client) else { return self.state.lock().generation };
        let frame_begins = self.between_frames.swap(false, Relaxed);
        // A size that only we have heard of waits for the end of the frame, rather than spoil it.
        let is_due = frame_begins || viewport.is_some() || window.reconfigured.load(Relaxed);
        if is_due {
            window.look_for_resize(client, viewport, frame_begins);
        }
        let mut state = self.state.lock();
        if is_due {
            state.resize(window.size());
        }
        state.generation
    }

    /// `glXWaitX`: later drawing to the front buffer goes over what X has drawn.
    pub fn take_in_x_drawing(&self, client: Option<&Client>) {
        let Some((drawable, client)) = self.drawable.as_ref().zip(client) else { return };
        client.xlib.sync();
        let is_overdrawn = drawable.may_be_overdrawn();
        let mut state = self.state.lock();
        state.front_on_server |= is_overdrawn && !state.front_drawn;
    }

    /// Shows the back buffer, which keeps its contents. Without one, this is a flush.
    pub fn swap(&self, renderer: &mut Renderer, client: Option<&Client>) {
        if self.config().buffers.double_buffered {
            self.present(renderer, true, client);
        } else {
            self.show_front(renderer, false, client);
        }
        let period = match settings().frame_rate {
            FrameRate::Program => period_of_interval(self.swap_interval.load(Relaxed)),
            FrameRate::Cap(rate) => Duration::from_secs_f64(rate.recip()),
            FrameRate::Unlimited => Duration::ZERO,
        };
        if !period.is_zero() && self.drawable.is_some() {
            let deadline = self.state.lock().pacer.deadline(Instant::now(), period);
            sleep_until(deadline);
        }
    }

    fn show_front(&self, renderer: &mut Renderer, wait: bool, client: Option<&Client>) {
        if self.drawable.is_some() && self.state.lock().front_drawn {
            self.present(renderer, false, client);
        }
        if wait {
            // The server copies the last frame meanwhile.
            renderer.finish();
            self.wait_until_shown(client);
        }
    }

    fn present(&self, renderer: &mut Renderer, from_back: bool, client: Option<&Client>) {
        let state = self.state.lock();
        let size = state.size();
        let description = state.config.buffers;
        let follows_pause = state.last_frame.is_none_or(|time| time.elapsed() > PAUSE);
        drop(state);
        let presentation = self.drawable.as_ref().zip(client).and_then(|(drawable, client)| {
            if follows_pause {
                drawable.catch_up(client)
            } else {
                client.xlib.sync()
            }
            drawable.prepare(client, size, &description)
        });
        let waits = presentation.as_ref().is_some_and(|frame| follows_pause || !frame.presenter.is_asynchronous());
        let mut state = self.state.lock();
        let source = state.queue_frame(renderer, from_back, presentation);
        let fence = renderer.flush();
        *self.frame_fence.lock() = Some(fence.clone());
        if let Some(drawable) = &self.drawable {
            state.resize(drawable.size());
        }
        drop(state);
        if let Some(path) = settings().frame_path(statistics::count_frame()) {
            fence.wait();
            capture::save(&source, &path);
        }
        if waits {
            self.wait_until_shown(client);
        }
        self.state.lock().last_frame = Some(Instant::now());
        self.between_frames.store(true, Relaxed);
    }

    fn wait_until_staged(&self) {
        let fence = self.frame_fence.lock().clone();
        if let Some(fence) = fence {
            fence.wait();
        }
    }

    /// Returns once the server has every frame so far.
    fn wait_until_shown(&self, client: Option<&Client>) {
        self.wait_until_staged();
        if let Some((drawable, client)) = self.drawable.as_ref().zip(client) {
            drawable.finish(client);
        }
    }

    /// Waits, from inside Xlib, until the server has every frame so far. Returns false if the server stays silent.
    pub fn try_wait_until_shown(&self) -> bool {
        self.wait_until_staged();
        self.drawable.as_ref().is_none_or(XDrawable::try_finish)
    }

    /// Shows the front picture again in the colours of a changed palette, as a display with a colormap would at once.
    /// Xlib calls this.
    pub fn recolor(&self) {
        let Some(window) = self.window() else { return };
        let shows_indexes = |state: &SurfaceState| state.config.buffers.index_mode && state.last_frame.is_some();
        if shows_indexes(&self.state.lock()) && self.try_wait_until_shown() {
            let front = self.state.lock().buffers.front.clone();
            let presentation = window.prepare_again((front.width(), front.height()), &self.config().buffers);
            present_now(front, presentation);
            window.try_finish();
        }
    }

    /// `eglCopyBuffers`. The caller has finished all drawing.
    pub fn copy_to(&self, pixmap: &XDrawable, client: &Client) {
        let description = self.config().buffers;
        let Buffers { width, height, front, back, .. } = visible(&self.state.lock().buffers, &description);
        present_now(back.unwrap_or(front), pixmap.prepare(client, (width, height), &description));
        pixmap.finish(client);
    }

    fn use_front(&self, access: Access, renderer: &mut Renderer, client: Option<&Client>) {
        let mut state = self.state.lock();
        let front = state.buffers.front.clone();
        let description = state.config.buffers;
        if let Some(presenter) = state.front_in_staging.take() {
            state.queue(renderer, &front, RestoreFrontOp { presenter, front: front.clone() });
        }
        state.front_drawn |= access == Access::Draw;
        let is_on_server = std::mem::take(&mut state.front_on_server);
        drop(state);
        if let Some((drawable, client)) = self.drawable.as_ref().zip(client).filter(|_| is_on_server) {
            renderer.finish();
            drawable.read_back(client, &front, &description);
        }
    }
}

/// A renderer for work on a surface when the thread has no context.
pub fn lone_renderer() -> Renderer {
    Renderer::new(RendererOptions { level: settings().simd, threads: 1, cache: false })
}

/// Stages and sends a plane that nothing is drawing in, on this thread.
fn present_now(source: Arc<Plane>, presentation: Option<Presentation>) {
    let (width, height) = (source.width(), source.height());
    let mut renderer = lone_renderer();
    renderer.set_target(&RenderTarget { width, height, color: vec![source.clone()], depth: None, stencil: None });
    let present = PresentOp::new(settings().simd, source, None, presentation, None);
    renderer.tile_op(Rect::EVERYTHING, Arc::new(present), 0);
    renderer.finish();
}

/// Every kind of plane, with the samples and the colour encoding of `like`.
fn all_buffers((width, height): (usize, usize), like: &Description) -> Buffers {
    Buffers::new(&Description { samples: like.samples, srgb: like.srgb, ..config::fullest_buffers() }, width, height)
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

/// A surface as one binding sees it.
struct SurfaceView {
    surface: Arc<Surface>,
    description: Description,
    client: Option<Arc<Client>>,
}

impl Drawable for SurfaceView {
    fn description(&self) -> Description {
        self.description
    }

    fn buffers(&self) -> Buffers {
        visible(&self.surface.state.lock().buffers, &self.description)
    }

    fn refresh(&self, viewport: Option<Rect>) -> u64 {
        self.surface.refresh(viewport, self.client.as_deref())
    }

    fn use_front(&self, access: Access, renderer: &mut Renderer) {
        self.surface.use_front(access, renderer, self.client.as_deref());
    }

    fn show(&self, renderer: &mut Renderer, wait: bool) {
        self.surface.show_front(renderer, wait, self.client.as_deref());
    }
}
