//! Lets libFuzzer choose the calls. Its panic hook aborts, so a panic is a finding although the library contains it.
#![no_main]

#[path = "../tests/safety/calls/mod.rs"]
mod calls;
#[path = "../tests/safety/window.rs"]
mod window;

libfuzzer_sys::fuzz_target!(|input: &[u8]| calls::run(input, &mut calls::Reach::default()));
