//! The few X requests that are not simply passed on: those that ask for GLX, those that name a visual, and those whose
//! effect the relay or the library has to know of. One that is too short to understand is the server's to refuse.

use super::{IndirectDisplay, REPLY, visuals};
use crate::glx::{ClientIds, WindowChanges};
use crate::wire::{ByteOrder, MAX_REQUEST_BYTES, MESSAGE_BYTES, Reply};
use std::collections::VecDeque;
use x11rb_protocol::protocol::xproto as x;

/// X.Org answers to the second name too, for old SGI clients.
const GLX_NAMES: [&[u8]; 2] = [b"GLX", b"SGI-GLX"];

const FIRST_EXTENSION_OPCODE: u8 = 128;
const BIG_REQUESTS_ENABLE: u8 = 0;
const RENDER_QUERY_PICT_FORMATS: u8 = 1;
const SECURITY_GENERATE_AUTHORIZATION: u8 = 1;

/// Who serves a request.
pub enum Route {
    Glx,
    Server,
    Answer(Reply),
}

/// A reply that needs a change or a look on its way to the client.
enum Rewrite {
    ExtensionList,
    /// The alias that a window was created with.
    WindowVisual(u32),
    MaximumRequestLength,
    PictFormats,
    GeneratedCookie,
}

pub struct Watcher<'a> {
    display: &'a IndirectDisplay,
    order: ByteOrder,
    ids: ClientIds,
    has_big_requests: bool,
    wants_grab: bool,
    /// By the server's sequence numbers, in their order.
    rewrites: VecDeque<(u16, Rewrite)>,
}

impl<'a> Watcher<'a> {
    pub fn new(display: &'a IndirectDisplay, order: ByteOrder, ids: ClientIds) -> Watcher<'a> {
        Watcher { display, order, ids, has_big_requests: false, wants_grab: false, rewrites: VecDeque::new() }
    }

    pub fn has_big_requests(&self) -> bool {
        self.has_big_requests
    }

    /// Whether the client has grabbed the server.
    pub fn wants_grab(&self) -> bool {
        self.wants_grab
    }

    pub fn route(&self, [major, _]: [u8; 2], body: &[u8]) -> Route {
        let codes = self.display.glx_codes;
        if major == codes.major_opcode {
            return Route::Glx;
        }
        let name = || body.get(4..4 + usize::from(self.order.get::<u16>(body, 0)?));
        if major == x::QUERY_EXTENSION_REQUEST && name().is_some_and(|name| GLX_NAMES.contains(&name)) {
            let mut reply = Reply::new(self.order, &[]);
            let fields = [1, codes.major_opcode, codes.first_event, codes.first_error];
            reply.set_field(0, self.order.convert(u32::from_ne_bytes(fields)));
            return Route::Answer(reply);
        }
        Route::Server
    }

    /// Prepares a request for the server, which will number it `sequence`.
    pub fn forwarding(&mut self, [major, minor]: [u8; 2], body: &mut [u8], sequence: u16, changes: &mut WindowChanges) {
        let display = self.display;
        let is = |opcode: Option<u8>, wanted_minor| opcode == Some(major) && minor == wanted_minor;
        let first_id = self.order.get::<u32>(body, 0).unwrap_or_default();
        let mut expect = |rewrite| self.rewrites.push_back((sequence, rewrite));
        match major {
            x::LIST_EXTENSIONS_REQUEST => expect(Rewrite::ExtensionList),
            x::GET_WINDOW_ATTRIBUTES_REQUEST => {
                if let Some(&(_, alias)) = display.aliased_windows.lock().get(&first_id) {
                    expect(Rewrite::WindowVisual(alias));
                }
            }
            x::CREATE_WINDOW_REQUEST => self.create_window(first_id, body),
            x::DESTROY_WINDOW_REQUEST => _ = display.aliased_windows.lock().remove(&first_id),
            x::CREATE_COLORMAP_REQUEST => _ = self.resolve_alias(body, 8),
            x::CONFIGURE_WINDOW_REQUEST => changes.configured = true,
            x::GRAB_SERVER_REQUEST if body.is_empty() => self.wants_grab = true,
            x::UNGRAB_SERVER_REQUEST if body.is_empty() => self.wants_grab = false,
            x::GET_IMAGE_REQUEST => {}
            x::CLEAR_AREA_REQUEST..=x::IMAGE_TEXT16_REQUEST => changes.drawn = true,
            _ if is(display.big_requests_opcode, BIG_REQUESTS_ENABLE) && body.is_empty() => {
                expect(Rewrite::MaximumRequestLength);
                self.has_big_requests = true;
            }
            _ if is(display.render_opcode, RENDER_QUERY_PICT_FORMATS) => expect(Rewrite::PictFormats),
            _ if is(display.security_opcode, SECURITY_GENERATE_AUTHORIZATION) => expect(Rewrite::GeneratedCookie),
            // RENDER, MIT-SHM and others draw.
            FIRST_EXTENSION_OPCODE.. => changes.drawn = true,
            _ => {}
        }
    }

    /// If the visual at `offset` is an alias, replaces it by the real one and returns it.
    fn resolve_alias(&self, body: &mut [u8], offset: usize) -> Option<u32> {
        let visual: u32 = self.order.get(body, offset)?;
        let alias = self.display.glx.visual_aliases().iter().find(|alias| alias.id == visual)?;
        self.order.set(body, offset, alias.real);
        Some(visual)
    }

    fn create_window(&self, window: u32, body: &mut [u8]) {
        const PARENT: usize = 4;
        const VISUAL: usize = 20;
        const COPY_FROM_PARENT: u32 = 0;
        let mut windows = self.display.aliased_windows.lock();
        let alias = match self.order.get(body, VISUAL) {
            Some(COPY_FROM_PARENT) => self.order.get(body, PARENT).and_then(|parent| Some(windows.get(&parent)?.1)),
            _ => self.resolve_alias(body, VISUAL),
        };
        if self.ids.contains(window) {
            windows.remove(&window);
            windows.extend(alias.map(|alias| (window, (self.ids.owner, alias))));
        }
    }

    /// Takes note of a reply or an error from the server, and returns another message if that has to replace it.
    pub fn rewrite_answer(&mut self, sequence: u16, message: &mut [u8]) -> Option<Vec<u8>> {
        let (_, rewrite) = self.rewrites.pop_front_if(|(awaited, _)| *awaited == sequence)?;
        if message[0] != REPLY {
            return None;
        }
        match rewrite {
            Rewrite::ExtensionList => return self.list_glx(message),
            Rewrite::PictFormats => {
                return visuals::extend_pict_formats(message, self.order, self.display.glx.visual_aliases()).ok();
            }
            Rewrite::WindowVisual(alias) => self.order.set(message, 8, alias),
            Rewrite::MaximumRequestLength => {
                let words: u32 = self.order.get(message, 8)?;
                self.order.set(message, 8, words.min(MAX_REQUEST_BYTES as u32 / 4));
            }
            Rewrite::GeneratedCookie => {
                let length: u16 = self.order.get(message, 12)?;
                let cookie = message[MESSAGE_BYTES..].get(..length.into()).filter(|cookie| !cookie.is_empty())?;
                self.display.generated_cookies.lock().push(cookie.to_vec());
            }
        }
        None
    }

    /// Adds GLX to the reply of `ListExtensions`, where each name follows its length.
    fn list_glx(&self, reply: &[u8]) -> Option<Vec<u8>> {
        let mut end = MESSAGE_BYTES;
        for _ in 0..reply[1] {
            let name = reply.get(end + 1..end + 1 + usize::from(*reply.get(end)?))?;
            if name == GLX_NAMES[0] {
                return None;
            }
            end += 1 + name.len();
        }
        let mut longer = [&reply[..end], &[GLX_NAMES[0].len() as u8], GLX_NAMES[0]].concat();
        longer.resize(longer.len().next_multiple_of(4), 0);
        longer[1] = reply[1].checked_add(1)?;
        let words = (longer.len() - MESSAGE_BYTES) / 4;
        self.order.set(&mut longer, 4, words as u32);
        Some(longer)
    }
}

impl Drop for Watcher<'_> {
    fn drop(&mut self) {
        self.display.aliased_windows.lock().retain(|_, (owner, _)| *owner != self.ids.owner);
    }
}
