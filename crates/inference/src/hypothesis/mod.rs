//! Hypothesis tests that need no model.
