//! The vendor interface of glvnd.
