//! Talking to X, over two kinds of connection.
//!
//! A [`client::Client`] is a `Display` of the program's. It answers all queries, on the program's thread. Frames go
//! over the library's own [`connection::Connection`], which any thread may use, so that a worker can send one while
//! the program records the next. Where the server does not serve that one, as during a grab, they take the program's.

pub mod client;
pub mod drawable;
pub mod font;
pub mod presenter;
pub mod requests;
pub mod xlib;

mod address;
mod connection;
mod convert;
mod damage;
mod encoder;
mod server;
mod socket;
mod staging;
mod upload;
