//! Song search: which recording a sound comes from, and where in it.

mod print;

pub use print::Printer;
