//! The context's side of its drawables.

use super::selection::BufferSelection;
use super::{BoundFramebuffer, Drawable, FramebufferBinding};
use crate::context::{Context, Dirty};
use crate::gl;
use crate::math::Rect;
use std::sync::Arc;

impl Context {
    /// Makes these the drawables; `None` leaves only framebuffer objects to draw to or read from.
    pub fn set_drawables(&mut self, draw: Option<Arc<dyn Drawable>>, read: Option<Arc<dyn Drawable>>) {
        if let Some(drawable) = &draw {
            self.framebuffer.generation = drawable.refresh(None);
            let buffers = drawable.buffers();
            self.set_initial_size(buffers.width, buffers.height);
            let first_buffer = if buffers.back.is_some() { gl::BACK } else { gl::FRONT };
            self.framebuffer.window_selection.get_or_insert(BufferSelection::single(first_buffer));
        }
        self.framebuffer.drawables = [draw, read];
        self.drawables_changed();
    }

    pub fn draw_drawable(&self) -> Option<&Arc<dyn Drawable>> {
        self.framebuffer.drawables[FramebufferBinding::Draw as usize].as_ref()
    }

    /// Follows a swap, a resize, and anything else that changes a drawable's planes or the renderer's target.
    pub fn drawables_changed(&mut self) {
        self.mark(Dirty::DRAW_PLANES);
        self.textures.begin_frame();
    }

    /// The viewport was set, which is a sign that the window has a new size.
    pub(in crate::context) fn viewport_was_set(&mut self) {
        let [x, y, width, height] = self.transform.viewport;
        self.look_for_resize(Some(Rect::new(x, y, width, height)));
    }

    pub(super) fn look_for_resize(&mut self, viewport: Option<Rect>) {
        if let BoundFramebuffer::Window(drawable) = self.framebuffer.bound(FramebufferBinding::Draw) {
            let generation = drawable.refresh(viewport);
            if std::mem::replace(&mut self.framebuffer.generation, generation) != generation {
                self.mark(Dirty::DRAW_PLANES);
            }
        }
    }

    /// Starts all queued work, and shows what was drawn to a front buffer; with `wait`, returns once that is done.
    pub fn flush_framebuffer(&mut self, wait: bool) {
        // Another context of the share group cannot wait for this one's queue, so a flush hands it finished images.
        let hands_over = std::mem::take(&mut self.framebuffer.drew_to_object) && Arc::strong_count(&self.shared) > 1;
        if let Some(drawable) = self.draw_drawable().cloned() {
            drawable.show(self.renderer(), wait);
        }
        if wait || hands_over {
            self.renderer().finish();
        } else {
            self.renderer().flush();
        }
        self.drawables_changed();
    }
}
