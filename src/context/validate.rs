//! Turns the state into the snapshots that the renderer takes.
