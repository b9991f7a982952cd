//! Feeds the indirect display one client's requests, and lets the real library carry them out.
//!
//! The client begins with a context that is current on a pbuffer. Its requests come from a compact form, so that many
//! get past the first checks, or are the input's own bytes. Core requests are looked at but not sent to the server.
#![no_main]

mod guard_pages;

use evergl_indirect::glx::{ClientIds, Session};
use evergl_indirect::library::Library;
use evergl_indirect::library::gl_tokens::*;
use evergl_indirect::library::glx_tokens as glx;
use evergl_indirect::relay::{Frame, IndirectDisplay, Route, Watcher, frame};
use evergl_indirect::wire::ByteOrder;
use std::sync::LazyLock;

#[global_allocator]
static ALLOCATOR: guard_pages::GuardPages = guard_pages::GuardPages;

/// The display, and the root window of the real server.
static DISPLAY: LazyLock<(IndirectDisplay, u32)> = LazyLock::new(|| {
    let path = std::env::var_os("FUZZED_LIBRARY").expect("`make fuzz-indirect` names the library");
    let library = Library::open(path.as_ref()).unwrap();
    (IndirectDisplay::new(library, [0; 16]).unwrap(), library.xlib.root_window())
});

const FIRST_ID: u32 = 0x1000_0000;
const TAG: u32 = 1;

#[rustfmt::skip]
const TOKENS: &[u32] = &[
    BYTE, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, INT, UNSIGNED_INT, FLOAT, DOUBLE, _3_BYTES, BITMAP,
    UNSIGNED_BYTE_3_3_2, UNSIGNED_SHORT_5_6_5, UNSIGNED_SHORT_4_4_4_4, UNSIGNED_INT_8_8_8_8, UNSIGNED_INT_24_8_EXT,
    COLOR_INDEX, STENCIL_INDEX, DEPTH_COMPONENT, DEPTH_STENCIL_EXT, ALPHA, LUMINANCE_ALPHA, RGB, RGBA, BGRA, ABGR_EXT,
    COLOR_INDEX8_EXT, COMPRESSED_RGB_S3TC_DXT1_EXT, COMPRESSED_RGBA_S3TC_DXT5_EXT,
    TEXTURE_1D, TEXTURE_2D, TEXTURE_3D, TEXTURE_CUBE_MAP_POSITIVE_X, TEXTURE_RECTANGLE_ARB, PROXY_TEXTURE_2D,
    SHARED_TEXTURE_PALETTE_EXT, TEXTURE_ENV, TEXTURE_ENV_COLOR, TEXTURE_BORDER_COLOR, TEXTURE_MIN_FILTER, TEXTURE0,
    VERTEX_ARRAY, NORMAL_ARRAY, COLOR_ARRAY, INDEX_ARRAY, TEXTURE_COORD_ARRAY, EDGE_FLAG_ARRAY, FOG_COORDINATE_ARRAY,
    SECONDARY_COLOR_ARRAY, LIGHT0, LIGHTING, FRONT, POSITION, SPOT_DIRECTION, SHININESS, FOG_COLOR, S, EYE_PLANE,
    MAP1_VERTEX_3, MAP2_COLOR_4, MAP2_INDEX, COEFF, PIXEL_MAP_I_TO_I, PIXEL_MAP_R_TO_R, CLIP_PLANE0, MODELVIEW_MATRIX,
    COMPILE, COMPILE_AND_EXECUTE, RENDER, FEEDBACK, SELECT, _2D, _4D_COLOR_TEXTURE, EXTENSIONS, VERSION,
    PACK_ROW_LENGTH, PACK_ALIGNMENT, UNPACK_SKIP_IMAGES, SAMPLES_PASSED_ARB, FRAMEBUFFER_EXT, RENDERBUFFER_EXT,
    glx::RGBA_TYPE, glx::PBUFFER_WIDTH, glx::PBUFFER_HEIGHT, glx::EVENT_MASK, glx::CONTEXT_MAJOR_VERSION_ARB,
    1.0f32.to_bits(), (-1.0f32).to_bits(), i32::MAX as u32, i32::MIN as u32, 1 << 16, 1 << 30,
];

/// The first of each run of rendering opcodes and of vendor codes.
const RENDER_OPCODES: [u32; 8] = [0, 0, 0, 0, 0, 2048, 4096, 4220];
const VENDOR_CODES: [u32; 5] = [8, 1024, 1420, 4096, 65536];

struct Input<'a> {
    bytes: &'a [u8],
    order: ByteOrder,
}

impl Input<'_> {
    fn byte(&mut self) -> u8 {
        self.bytes.split_off_first().copied().unwrap_or(0)
    }

    fn pick(&mut self, choices: &[u32]) -> u32 {
        choices[usize::from(self.byte()) % choices.len()]
    }

    /// Words that are small numbers, tokens, IDs, runs of one word, or anything.
    fn arguments(&mut self) -> Vec<u8> {
        let mut words = Vec::with_capacity(256);
        for _ in 0..self.byte() % 28 {
            match self.byte() {
                small @ 0..96 => words.push(u32::from(small % 10)),
                token @ 96..224 => words.push(TOKENS[usize::from(token - 96) % TOKENS.len()]),
                id @ 224..230 => words.push(FIRST_ID + u32::from(id - 224)),
                230 => words.push(DISPLAY.1),
                231..236 => words.push(self.byte() as i8 as u32),
                236..246 => words.extend(std::iter::repeat_n(0x3F80_3F80, self.byte().into())),
                246.. => words.push(u32::from_le_bytes([(); 4].map(|()| self.byte()))),
            }
        }
        encode(self.order, &words)
    }
}

fn encode(order: ByteOrder, words: &[u32]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(4 * words.len());
    words.iter().for_each(|&word| order.push(&mut bytes, word));
    bytes
}

struct Client<'a> {
    session: Session<'a>,
    watcher: Watcher<'a>,
    order: ByteOrder,
    /// A list that calls itself twice is valid, and would run for ever.
    may_be_compiling: bool,
}

impl Client<'_> {
    /// Each body is an allocation of exactly its size. Returns whether the request was accepted.
    fn glx(&mut self, minor_opcode: u8, pieces: &[&[u8]]) -> bool {
        self.may_be_compiling |= minor_opcode == 101;
        let outcome = self.session.execute(minor_opcode, &pieces.concat());
        outcome.map(|reply| reply.map(|reply| assert_eq!(reply.encode(0).len() % 4, 0))).is_ok()
    }

    fn words(&mut self, minor_opcode: u8, words: &[u32], more: &[u8]) -> bool {
        self.glx(minor_opcode, &[&encode(self.order, words), more])
    }

    /// The word that holds two 16-bit values in this order.
    fn pair(&self, first: usize, second: usize) -> u32 {
        let bytes = [first, second].map(|half| self.order.convert(half as u16).to_ne_bytes());
        self.order.get(bytes.as_flattened(), 0).unwrap()
    }

    fn render(&mut self, input: &mut Input, is_large: bool) {
        let opcode = input.pick(&RENDER_OPCODES) + u32::from(input.byte());
        let arguments = input.arguments();
        if self.may_be_compiling && opcode <= 2 {
            return;
        }
        if !is_large {
            self.words(1, &[TAG, self.pair(4 + arguments.len(), opcode as usize)], &arguments);
            return;
        }
        self.words(2, &[TAG, self.pair(1, 2), 8, 8 + arguments.len() as u32, opcode], &[]);
        self.words(2, &[TAG, self.pair(2, 2), arguments.len() as u32], &arguments);
    }

    fn stream(&mut self, mut bytes: &[u8]) {
        while let Frame::Whole { header_bytes, bytes: length } = frame(bytes, self.order, true) {
            let opcodes = [bytes[0], bytes[1]];
            let mut body = bytes.split_off(..length).unwrap()[header_bytes..].to_vec();
            match self.watcher.route(opcodes, &body) {
                Route::Glx => _ = self.glx(opcodes[1], &[&body]),
                Route::Server => self.watcher.forwarding(opcodes, &mut body, 0, &mut self.session.window_changes),
                Route::Answer(_) => {}
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let order = if bytes.first().is_some_and(|byte| byte & 1 != 0) { ByteOrder::Swapped } else { ByteOrder::Native };
    let mut input = Input { bytes: bytes.get(1..).unwrap_or_default(), order };
    let ids = ClientIds::new(FIRST_ID, 0xFFFF, true);
    let session = Session::new(&DISPLAY.0.glx, order, ids);
    let mut client = Client { session, watcher: Watcher::new(&DISPLAY.0, order, ids), order, may_be_compiling: false };
    let [context, pbuffer] = [FIRST_ID + 1, FIRST_ID + 2];
    assert!(client.words(24, &[context, 1, 0, glx::RGBA_TYPE, 0, 0], &[]));
    assert!(client.words(27, &[0, 1, pbuffer, 2, glx::PBUFFER_WIDTH, 16, glx::PBUFFER_HEIGHT, 16], &[]));
    assert!(client.words(5, &[pbuffer, context, 0], &[]));

    while !input.bytes.is_empty() {
        match input.byte() % 16 {
            kind @ 0..8 => client.render(&mut input, kind == 0),
            8..12 => _ = client.words(101 + input.byte() % 68, &[TAG], &input.arguments()),
            12 => {
                _ = client.words(
                    17,
                    &[input.pick(&VENDOR_CODES) + u32::from(input.byte() % 12), TAG],
                    &input.arguments(),
                )
            }
            13..15 => _ = client.words(input.byte() % 37, &[], &input.arguments()),
            _ => {
                let length = usize::from(input.byte()).min(input.bytes.len());
                client.stream(input.bytes.split_off(..length).unwrap());
            }
        }
    }
});
