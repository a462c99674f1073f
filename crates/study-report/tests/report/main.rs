//! The tables and figures, through the public interface.

mod page;
mod tables;
