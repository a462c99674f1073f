//! The tables and figures, through the public interface.

mod tables;
