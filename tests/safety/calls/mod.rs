//! Turns any bytes into a sequence of OpenGL calls, and makes them. The fuzzer and the seeded test share it.
//!
//! Values may be wild, but every pointer is good for exactly the memory that its command may use, so that
//! AddressSanitizer sees one byte too many. Work that is valid but takes minutes is not asked for.

#[macro_use]
mod program;

mod arrays;
mod debug;
mod geometry;
mod images;
mod objects;
mod shaders;
mod state;
mod textures;
#[rustfmt::skip]
mod tokens;
mod values;

use crate::window::{Window, make_current, release, with_context};
use evergl::context::Context;
use evergl::context::framebuffer::Description;
use evergl::frame::RendererOptions;
use evergl::simd::Level;
use program::Program;
pub use program::Reach;
use std::sync::Arc;

/// Makes one call or a few that belong together.
type Action = fn(&mut Program);

/// Actions, each with its weight.
type Table = &'static [(usize, Action)];

const TABLES: [Table; 9] = [
    CONTEXTS,
    state::ACTIONS,
    geometry::ACTIONS,
    arrays::ACTIONS,
    images::ACTIONS,
    textures::ACTIONS,
    objects::ACTIONS,
    shaders::ACTIONS,
    debug::ACTIONS,
];

const CONTEXTS: Table = &[(2, switch_context), (1, new_window)];

pub fn run(input: &[u8], reach: &mut Reach) {
    let mut p = Program::new(input, reach);
    let levels = Level::available();
    let shared = Arc::default();
    let options = RendererOptions { level: p.one_of(&levels), threads: p.one_of(&[1, 3]), cache: !p.one_in(8) };
    let index_mode = p.one_in(12);
    p.other = Some(Context::with_options(Arc::clone(&shared), false, options));
    make_current(Context::with_options(shared, index_mode, options));
    new_window(&mut p);
    while p.has_input() {
        act(&mut p);
    }
    // The contexts end before the memory that they were lent.
    drop((release(), p.other.take()));
}

fn act(p: &mut Program) {
    let actions = || TABLES.iter().flat_map(|table| table.iter());
    let mut ticket = p.below(actions().map(|row| row.0).sum());
    for &(weight, action) in actions() {
        if ticket < weight {
            return action(p);
        }
        ticket -= weight;
    }
}

fn new_window(p: &mut Program) {
    let index_mode = with_context(|context| context.index_mode);
    let description = Description {
        double_buffered: p.one_in(2),
        alpha: !index_mode && !p.one_in(4),
        depth: !p.one_in(8),
        stencil: !p.one_in(8),
        accumulation: !index_mode && !p.one_in(4),
        aux_buffers: p.below(3),
        index_mode,
        samples: if p.one_in(4) && !index_mode { 4 } else { 0 },
        srgb: p.one_in(4) && !index_mode,
    };
    let [width, height] = [(); 2].map(|()| p.one_of(&[70, 33, 64, 65, 130, 17, 3, 1, 0]));
    let window = Window::open(description, width, height);
    let other = Window::open(description, height, width);
    let (draw, read) = match p.below(16) {
        14 => (Some(window), Some(other)),
        15 => (None, None),
        _ => (Some(window.clone()), Some(window)),
    };
    with_context(|context| context.flush_framebuffer(false));
    with_context(|context| context.set_drawables(draw, read));
}

/// Goes on in the other context of the share group. The work of this one stays in flight.
fn switch_context(p: &mut Program) {
    with_context(|context| context.renderer().flush());
    make_current(p.other.replace(release()).expect("there are two contexts"));
    if with_context(|context| context.draw_drawable().is_none()) {
        new_window(p);
    }
}
