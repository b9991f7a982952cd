//! Messages to stderr: notices that the user always sees, and `tracing` events that `EVERGL_LOG` chooses.

use std::fmt::Arguments;
use std::io::Write;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;

/// Prints one line about a fault that the user can mend. A closed stderr is not an error.
pub fn notice(message: Arguments) {
    let _ = std::io::stderr().write_all(format!("evergl: {message}\n").as_bytes());
}

/// Prints a [`notice`] the first time that this line is reached.
#[macro_export]
macro_rules! notice_once {
    ($($message:tt)*) => {{
        static SAID: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
        if !SAID.swap(true, std::sync::atomic::Ordering::Relaxed) {
            $crate::log::notice(format_args!($($message)*));
        }
    }};
}

/// Sends the events that pass `filter` to stderr.
pub(crate) fn start(filter: Targets) {
    let lines = tracing_subscriber::fmt::layer().without_time().log_internal_errors(false).with_writer(std::io::stderr);
    // A Rust program that links the crate may have its own subscriber, which then gets the events.
    let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(lines).with(filter));
}
