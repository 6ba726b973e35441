//! How a command fails: its message and its exit status.

use mgp_export::ExportError;
use mgp_workcell::Error;

use crate::summary;

/// How a command ended, if it came to an answer.
pub enum Verdict {
    Done,
    /// A check found faults, and has listed them.
    Failed,
}

/// The planner's own error within `error`, if there is one.
pub fn cause(error: &anyhow::Error) -> Option<&Error> {
    match error.downcast_ref() {
        Some(ExportError::Workcell(cause)) => Some(cause),
        _ => error.downcast_ref(),
    }
}

/// What the user is told.
pub fn message(error: &anyhow::Error) -> String {
    match cause(error) {
        Some(Error::Unreachable(goals)) => summary::of_failure(goals),
        _ => format!("{error:#}"),
    }
}

/// Status 1 is for a sound input with no tour, or with a plan that does not hold. All else is 2.
pub fn status(error: &anyhow::Error) -> u8 {
    if cause(error).is_some_and(|cause| !cause.is_bad_input()) { 1 } else { 2 }
}
