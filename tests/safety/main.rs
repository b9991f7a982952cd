//! No sequence of calls makes the library panic, and a panic does the host no harm. See `docs/testing.md`.
#![allow(unsafe_code)]

mod calls;
mod panics;
mod sequences;
mod window;
