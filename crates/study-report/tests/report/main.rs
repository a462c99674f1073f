//! The tables and figures, through the public interface.

mod misleading;
mod page;
mod tables;
