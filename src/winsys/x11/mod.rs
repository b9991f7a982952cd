//! Talking to X: the program's `Display` through Xlib, and a connection of our own that carries the frames.

pub mod font;
pub mod output;
pub mod requests;
pub mod server;
pub mod target;
pub mod xlib;

mod convert;
mod damage;
mod encoder;
mod image;
mod socket;
