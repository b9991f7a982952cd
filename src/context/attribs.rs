//! The server and client attribute stacks.
