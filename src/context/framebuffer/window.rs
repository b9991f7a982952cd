//! The context's side of its drawables.

use super::selection::Selection;
use super::{Access, DRAW, Drawable, Planes};
use crate::context::Context;
use crate::gl::{self, GLenum};
use crate::math::Rect;
use crate::raster::RenderTarget;
use std::sync::Arc;

impl Context {
    /// Makes these the drawables; `None` leaves only framebuffer objects to draw to or read from.
    pub fn set_drawables(&mut self, draw: Option<Arc<dyn Drawable>>, read: Option<Arc<dyn Drawable>>) {
        if let Some(drawable) = &draw {
            self.framebuffer.generation = drawable.refresh(None);
            let buffers = drawable.buffers();
            self.set_initial_size(buffers.width, buffers.height);
            self.framebuffer
                .window_buffers
                .get_or_insert([if buffers.back.is_some() { gl::BACK } else { gl::FRONT }; 2]);
        }
        self.framebuffer.drawables = [draw, read];
        self.drawables_changed();
    }

    pub fn draw_drawable(&self) -> Option<&Arc<dyn Drawable>> {
        self.framebuffer.drawables[DRAW].as_ref()
    }

    /// Follows a swap, a resize, and anything else that changes a drawable's planes or the renderer's target.
    pub fn drawables_changed(&mut self) {
        self.framebuffer_changed();
        self.textures.begin_frame();
    }

    /// The viewport was set, which is a sign that the window has a new size.
    pub(in crate::context) fn viewport_was_set(&mut self) {
        let [x, y, width, height] = self.transform.viewport;
        self.look_for_resize(Some(Rect::new(x, y, width, height)));
    }

    pub(super) fn look_for_resize(&mut self, viewport: Option<Rect>) {
        if let (None, Some(drawable)) = (&self.framebuffer.objects[DRAW], self.draw_drawable()) {
            let generation = drawable.refresh(viewport);
            if std::mem::replace(&mut self.framebuffer.generation, generation) != generation {
                self.framebuffer_changed();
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

    pub(super) fn window_planes(&mut self, drawable: &dyn Drawable, buffer: GLenum, access: Access) -> Planes {
        let description = drawable.description();
        let (front, back, aux) = match Selection::parse(buffer) {
            // The context may have moved to a drawable that has only a front buffer.
            Ok(Selection::Back | Selection::Both) if !description.double_buffered => (true, false, None),
            Ok(Selection::Front) => (true, false, None),
            Ok(Selection::Back) => (false, true, None),
            Ok(Selection::Both) => (true, access == Access::Draw, None),
            Ok(Selection::Aux(number)) => (false, false, Some(number)),
            _ => (false, false, None),
        };
        if front {
            drawable.use_front(access, self.renderer());
            self.framebuffer_changed();
        }
        let buffers = drawable.buffers();
        let aux = aux.and_then(|number| buffers.aux.get(number).cloned());
        let color =
            [front.then_some(buffers.front), buffers.back.filter(|_| back), aux].into_iter().flatten().collect();
        Planes {
            target: RenderTarget {
                width: buffers.width,
                height: buffers.height,
                color,
                depth: buffers.depth,
                stencil: buffers.stencil,
            },
            alpha: description.alpha,
            accumulation: buffers.accumulation,
        }
    }
}
