//! An X display that serves the GLX wire protocol with evergl, and passes every other request to a real X server.
//!
//! | Module | Job |
//! |---|---|
//! | [`launch`] | the display's socket and cookie, the command, and the end of both |
//! | [`relay`] | one thread for each client, between its socket and the real server's |
//! | [`glx`] | GLX requests: configs, contexts and drawables |
//! | `gl` | rendering and single commands |
//! | [`library`] | evergl's and Xlib's public C interfaces |
//! | [`wire`] | reading and writing values in a client's byte order; errors; size limits |
//!
//! Each module imports only from those below it.

mod gl;
pub mod glx;
pub mod launch;
pub mod library;
pub mod relay;
pub mod wire;
